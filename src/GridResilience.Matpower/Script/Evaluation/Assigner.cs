using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>Changes variables and their parts. A value is copied first unless it is <see cref="Value.Exclusive"/>.</summary>
internal sealed class Assigner(Frame frame, Evaluator evaluator)
{
    private Budget Budget => frame.Budget;

    /// <summary>Stores a value, or with null deletes the rows, columns or elements that the target's last index names.</summary>
    public void Assign(Reference target, Value? value)
    {
        value?.Shared();
        frame.Variables.Set(target.Name, Changed(frame.Variables[target.Name], target.Selectors, value), Budget);
    }

    /// <summary>Marks as unknown the smallest variable or field that holds the target.</summary>
    public void Spoil(Reference target, ValueException cause)
    {
        var (holder, name) = (frame.Variables, target.Name);
        foreach (var selector in target.Selectors)
        {
            if (holder[name] is UnknownValue) return;
            if (selector is not FieldSelector { Name: { } field } || holder[name] is not (null or StructValue)) break;
            var inner = Own(holder[name]);
            holder.Set(name, inner, Budget);
            (holder, name) = (inner, field);
        }
        holder.Set(name, new UnknownValue(cause), Budget);
    }

    private Value Changed(Value? current, ReadOnlySpan<Selector> path, Value? value)
    {
        if (path.IsEmpty) return value!;
        Budget.Spend(Budget.OperationSteps);
        Budget.RequireStack();
        current = current?.Known();
        if (path[0] is FieldSelector field)
        {
            var (name, fields) = (evaluator.FieldName(field), Own(current));
            fields.Set(name, Changed(fields[name], path[1..], value), Budget);
            return fields;
        }
        var selector = (IndexSelector)path[0];
        var indices = evaluator.Indices(selector, current);
        if (selector.Braces) return WithContent(current, indices, path[1..], value);
        if (path.Length > 1 || current is StructValue) throw ValueException.Unsupported("an array of structs");
        return value is null ? Without(current, indices) : WithPart(current, indices, value.Known());
    }

    private StructValue Own(Value? current)
    {
        if (current is not (null or StructValue or Matrix { Count: 0 }))
            throw new ValueException(
                $"a field is set on {current.Description}, which is no struct. Use another name for one of the two.");
        var fields = current is not StructValue existing ? new StructValue()
            : existing.Exclusive ? existing : existing.Copy(Budget);
        fields.Exclusive = true;
        return fields;
    }

    private ArrayValue<T> Own<T>(ArrayValue<T> array)
    {
        var owned = array.Exclusive ? array : array.Copy(Budget);
        owned.Exclusive = true;
        return owned;
    }

    private Value Without(Value? current, List<Value?> indices) => current switch
    {
        null => throw new ValueException("there is nothing to delete from yet. Check the name."),
        CellArray cells => Indexing.Delete(cells, indices, Budget),
        _ => Indexing.Delete(current.AsMatrix(), indices, Budget),
    };

    private Value WithPart(Value? current, List<Value?> indices, Value value)
    {
        if (current is CellArray || (value is CellArray && current is null or Matrix { Count: 0 }))
            return WithCells(current, indices, value as CellArray ?? CellArray.Of(value));
        var (matrix, values) = ((Matrix)Own(current?.AsMatrix() ?? Matrix.Empty()), value.AsMatrix());
        if (matrix.Kind == MatrixKind.QuotedText || values.Kind == MatrixKind.QuotedText)
            throw ValueException.Unsupported("an array of texts in double quotes");
        var kind = matrix is { Rows: 0, Columns: 0 } || matrix.Kind == values.Kind ? values.Kind : MixedKind(matrix, values);
        Indexing.Write(matrix, indices, values, Budget);
        return matrix.As(kind);
    }

    // A mask stays a mask after mask(rows) = 1. MATLAB and Octave differ on what other numbers make of it.
    private static MatrixKind MixedKind(Matrix target, Matrix values) =>
        target.Kind != MatrixKind.Logical ? MatrixKind.Number
        : !values.Items.ContainsAnyExcept(0.0, 1.0) ? MatrixKind.Logical
        : throw ValueException.Unsupported("assigning a number other than 0 or 1 to a logical array");

    // Indexing and brackets copy cells without marking their contents, so a content is never changed in place.
    private ArrayValue<Value> WithContent(Value? current, List<Value?> indices, ReadOnlySpan<Selector> rest, Value? value)
    {
        if (current is not (null or CellArray or Matrix { Count: 0 }))
            throw new ValueException($"braces index {current.Description}, which is no cell array. Use round brackets.");
        if (indices.Exists(index => index is not Matrix { Count: 1 }))
            throw ValueException.Unsupported("assigning to several cells through braces");
        var inner = rest.IsEmpty || current is not CellArray cells
            ? null
            : Indexing.Read(cells, indices, Budget).Items.ToArray().FirstOrDefault();
        return WithCells(current, indices, CellArray.Of(Changed(inner?.Shared(), rest, value)));
    }

    private ArrayValue<Value> WithCells(Value? current, List<Value?> indices, CellArray values)
    {
        var cells = Own(current as CellArray ?? CellArray.Blank(0, 0, Budget));
        Indexing.Write(cells, indices, values, Budget);
        return cells;
    }
}
