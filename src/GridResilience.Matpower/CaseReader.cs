using GridResilience.Matpower.Script;
using GridResilience.Matpower.Values;

namespace GridResilience.Matpower;

/// <summary>Reads MATPOWER cases, without running anything.</summary>
public static class CaseReader
{
    /// <summary>Reads a case file.</summary>
    /// <exception cref="InputException">The file is missing or at fault.</exception>
    public static CaseFile Read(string pathOrName) =>
        Parse(!File.Exists(pathOrName) && BundledCases.Content(pathOrName) is { } bundled ? bundled : TextFile.ReadBytes(pathOrName), pathOrName);

    /// <summary>Reads a case from memory, with no access to files.</summary>
    /// <exception cref="InputException">The content is at fault.</exception>
    public static CaseFile Parse(
        ReadOnlyMemory<byte> content, string name, Func<string, byte[]?>? resolver = null, CancellationToken cancellation = default)
    {
        var (source, budget) = (new Source(name, TextFile.ToUtf8(content, name, out _)), new Budget(name, cancellation));
        var result = new StructValue();
        foreach (var statement in Parser.Parse(source, budget).Routines[0].Body)
        {
            if (statement is not Assignment { Targets: [{ Selectors: [FieldSelector { Name: { } field }] }] } assignment)
                throw source.Fault(statement.At, ValueException.Unsupported("this statement").Message);
            try
            {
                result.Fields[field] = Literal(assignment.Value, source, budget);
            }
            catch (ValueException fault)
            {
                fault.Place ??= () => source.PlaceAt(statement.At);
                result.Fields[field] = new UnknownValue(fault);
            }
        }
        var fields = new CaseFields(name, result);
        return new CaseFile(Path.GetFileNameWithoutExtension(name), content, fields, GridTables.ToGrid(fields, null), []);
    }

    private static Value Literal(Expression expression, Source source, Budget budget) => expression switch
    {
        Constant constant => constant.Value,
        Reference { Name: "Inf", Selectors: [] } => Matrix.Of(double.PositiveInfinity),
        Unary { Operator: "-" } negated when Literal(negated.Operand, source, budget) is Matrix { Count: 1 } number => Matrix.Of(-number[0]),
        TableLiteral { OfCells: false } table => Concatenation.Join(
            [.. table.Rows.Select(row => Concatenation.Join([.. row.Elements.Select(e => Literal(e, source, budget))], false, budget))],
            true, budget, part => source.LineAt(table.Rows[part].Starts[0])),
        _ => throw ValueException.Unsupported("this expression"),
    };
}
