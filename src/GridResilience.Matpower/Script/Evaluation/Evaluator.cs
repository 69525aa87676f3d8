using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>Works out the values of expressions.</summary>
internal sealed class Evaluator(Frame frame)
{
    // What `end` means in the index that is being worked out.
    private int? _lastIndex;

    private Budget Budget => frame.Budget;

    public Value Evaluate(Expression expression)
    {
        if (expression is Constant constant) return constant.Value;
        var values = EvaluateAll(expression, 1);
        return values.Length == 1
            ? values[0]
            : throw new ValueException(
                Invariant($"this gives {values.Length} values, where one is needed. Index a single cell."));
    }

    /// <summary>A call gives the number of results <paramref name="wanted"/>, and <c>cells{...}</c> one for each cell.</summary>
    public Value[] EvaluateAll(Expression expression, int wanted)
    {
        Budget.Spend(Budget.OperationSteps);
        Budget.RequireStack();
        try
        {
            return expression is Reference reference ? Read(reference, wanted) : [Compute(expression)];
        }
        catch (ValueException fault) when (frame.Locate(fault, expression.At))
        {
            throw;
        }
    }

    public bool Holds(Expression condition) => Operators.Holds(Evaluate(condition).AsMatrix(), Budget);

    public string FieldName(FieldSelector field) => field.Name ?? Evaluate(field.ComputedName!).AsText(Budget);

    /// <summary>The indices into an array, with null for a colon.</summary>
    public List<Value?> Indices(IndexSelector selector, Value? indexed)
    {
        var (outer, count) = (_lastIndex, selector.Arguments.Length);
        var (rows, columns) = indexed is ArrayValue array ? (array.Rows, array.Columns) : indexed is null ? (0, 0) : (1, 1);
        List<Value?> indices = new(count);
        try
        {
            foreach (var argument in selector.Arguments)
            {
                _lastIndex = count == 1 ? rows * columns : indices.Count == 0 ? rows : columns;
                if (argument is WholeDimension) indices.Add(null);
                else indices.AddRange(EvaluateAll(argument, 1));
            }
        }
        finally
        {
            _lastIndex = outer;
        }
        return indices;
    }

    public List<Value> List(Expression[] expressions)
    {
        List<Value> values = new(expressions.Length);
        foreach (var expression in expressions) values.AddRange(EvaluateAll(expression, 1));
        return values;
    }

    private Value Compute(Expression expression) => expression switch
    {
        Constant constant => constant.Value,
        Chain chain => Compute(chain),
        Unary unary => Operators.Apply(unary.Operator, Evaluate(unary.Operand), Budget),
        TableLiteral table => TableValue.Of(table, this, frame),
        NumberRange range => Operators.Range(
            Evaluate(range.Start).AsNumber(), range.Step is null ? 1 : Evaluate(range.Step).AsNumber(),
            Evaluate(range.Stop).AsNumber(), Budget),
        LastIndex => Matrix.Of(_lastIndex ?? throw new ValueException("'end' stands in no array's index. Remove it.")),
        WholeDimension => Matrix.Of(":"),
        _ => throw ValueException.Unsupported(((UnsupportedExpression)expression).Construct),
    };

    private Matrix Compute(Chain chain)
    {
        var value = Evaluate(chain.First).AsMatrix();
        foreach (var (_, symbol, operand) in chain.Operations)
        {
            Budget.Spend(Budget.OperationSteps);
            value = symbol switch
            {
                "||" => Matrix.Of(Operators.Holds(value, Budget) || Holds(operand)),
                "&&" => Matrix.Of(Operators.Holds(value, Budget) && Holds(operand)),
                _ => Operators.Apply(symbol, value, Evaluate(operand).AsMatrix(), Budget),
            };
        }
        return value;
    }

    private Value[] Read(Reference reference, int wanted)
    {
        var selectors = reference.Selectors.AsSpan();
        Value[] values;
        if (frame.Variables[reference.Name] is { } variable)
        {
            values = [variable.Known()];
        }
        else
        {
            var function = frame.Workspace.Find(reference.Name, frame.File);
            var call = selectors is [IndexSelector { Braces: false } first, ..] ? first : null;
            selectors = selectors[(call is null ? 0 : 1)..];
            values = function(
                new Call(reference.Name, call is null ? [] : List(call.Arguments), selectors.IsEmpty ? wanted : 1, frame));
            if (values.Length > Math.Max(wanted, 1)) values = values[..Math.Max(wanted, 1)];
        }
        foreach (var selector in selectors)
            values = values is [var only]
                ? Select(only.Known(), selector)
                : throw ValueException.Unsupported("indexing several values at once");
        return values;
    }

    private Value[] Select(Value value, Selector selector)
    {
        Budget.Spend(Budget.OperationSteps);
        return (selector, value) switch
        {
            (FieldSelector field, StructValue fields) when FieldName(field) is var name =>
                [fields[name]?.Known() ?? throw new ValueException(
                    $"there is no field '{TextFile.Excerpt(name)}' yet. Check its name, or set it first.")],
            (IndexSelector { Braces: false } index, Matrix { Kind: not MatrixKind.QuotedText } matrix) =>
                [Indexing.Read(matrix, Indices(index, matrix), Budget)],
            (IndexSelector index, CellArray cells) when Indexing.Read(cells, Indices(index, cells), Budget) is var part =>
                index.Braces ? part.InColumnOrder(Budget) : [part],
            _ => throw ValueException.Unsupported($"this way of indexing {value.Description}"),
        };
    }
}
