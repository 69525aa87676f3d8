using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>Works out what stands between brackets, and remembers the line of each row.</summary>
internal static class TableValue
{
    // Narrower arrays are lists of indices and the like, and no table of a case.
    private const int NarrowestTable = 3;

    public static Value Of(TableLiteral table, Evaluator evaluator, Frame frame)
    {
        var (source, budget) = (frame.File.Source, frame.Budget);
        if (table.Rows.Length == 0) return table.OfCells ? CellArray.Blank(0, 0, budget) : Matrix.Empty();
        List<Value> parts = new(table.Rows.Length);
        foreach (var row in table.Rows)
        {
            var elements = evaluator.List(row.Elements);
            parts.Add(table.OfCells ? CellArray.Row(elements, budget) : Concatenation.Join(elements, vertical: false, budget));
        }
        var value = Join(parts, table, source, budget);
        if (value is not Matrix { Columns: >= NarrowestTable } matrix || table.Rows is [{ Elements: [Reference] }]) return value;
        var heights = parts.ConvertAll(part => part is Matrix { Count: > 0 } rows ? rows.Rows : 0);
        matrix.PlaceOfRow = row => StartOf(row, table, heights) is { } at ? source.LineAt(at) : null;
        if (table.SuspectComma is { } comma && matrix.Rows > 1) frame.Workspace.NoteSuspectComma(source, comma);
        return value;
    }

    private static Value Join(List<Value> parts, TableLiteral table, Source source, Budget budget)
    {
        try
        {
            return Concatenation.Join(parts, vertical: true, budget, part => source.LineAt(table.Rows[part].Starts[0]));
        }
        catch (ValueException) when (table.SuspectComma is { } comma)
        {
            throw new ValueException(
                "the rows of this table differ in length, and this comma looks like a decimal comma. Write decimal points.")
            {
                Place = () => source.PlaceAt(comma),
            };
        }
    }

    private static int? StartOf(int row, TableLiteral table, List<int> heights)
    {
        for (var part = 0; part < heights.Count; row -= heights[part++])
        {
            if (row < heights[part]) return table.Rows[part].Starts[Math.Min(row, table.Rows[part].Starts.Length - 1)];
        }
        return null;
    }
}
