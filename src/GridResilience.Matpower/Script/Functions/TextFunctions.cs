using System.Text;
using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>Enough of MATLAB's text functions to name buses, and to pick rows by a name or a fuel.</summary>
internal static class TextFunctions
{
    public static Function? Find(string name) => name switch
    {
        "strcmp" => call => [Same(call.AtMost(2), StringComparison.Ordinal)],
        "strcmpi" => call => [Same(call.AtMost(2), StringComparison.OrdinalIgnoreCase)],
        "num2str" or "int2str" => call => [Made(Digits(call.AtMost(1), 0), call)],
        "sprintf" => call => [Made(Formatted(call), call)],
        "cellstr" => call => [call.AtMost(1)[0] as CellArray ?? Lines(call)],
        _ => null,
    };

    private static Matrix Made(string text, Call call)
    {
        call.Budget.Spend(4 * Budget.OperationSteps);
        call.Budget.Allocate(1, text.Length);
        return Matrix.Of(text);
    }

    private static Matrix Same(Call call, StringComparison comparison)
    {
        var (many, one) = call[1] is CellArray ? (call[1], call[0]) : (call[0], call[1]);
        if (one is CellArray) throw call.Unsupported();
        var cells = many as CellArray ?? CellArray.Of(many);
        var wanted = one is Matrix { IsText: true } ? one.AsText(call.Budget) : null;
        var result = Matrix.Zeros(cells.Rows, cells.Columns, call.Budget, MatrixKind.Logical);
        for (var i = 0; i < cells.Count; i++)
            result.Items[i] = cells.Items[i].Known() is Matrix { IsText: true } text
                && text.AsText(call.Budget).Equals(wanted, comparison) ? 1 : 0;
        return result;
    }

    private static string Digits(Call call, int argument) =>
        call.Numbers(argument) is { IsText: false, Items: [var number] } && double.IsInteger(number) && Math.Abs(number) < 1e15
            ? Invariant($"{(long)number}")
            : throw call.Unsupported();

    // Only %d of a whole number and %s of text.
    private static string Formatted(Call call)
    {
        var (parts, text) = (call.Text(0).Split('%'), new StringBuilder());
        if (parts.Length != call.Count || call.Text(0).Contains('\\')) throw call.Unsupported();
        text.Append(parts[0]);
        for (var i = 1; i < parts.Length; i++)
        {
            text.Append(parts[i] switch
            {
                ['d' or 'i', ..] => Digits(call, i),
                ['s', ..] => call.Text(i),
                _ => throw call.Unsupported(),
            });
            call.Budget.RequireSize(1, text.Append(parts[i].AsSpan(1)).Length);
        }
        return text.ToString();
    }

    private static CellArray Lines(Call call)
    {
        var text = call[0] is Matrix { IsText: true } characters ? characters : throw call.Unsupported();
        var lines = CellArray.Blank(Math.Max(text.Rows, 1), 1, call.Budget);
        call.Budget.Spend(text.Count + (long)Budget.OperationSteps * text.Rows);
        for (var row = 0; row < lines.Rows; row++) lines[row] = Made(text.TextOfRow(row).TrimEnd(' '), call);
        return lines;
    }
}
