using GridResilience.Studies;
using static GridResilience.Reports.Html.Words;

namespace GridResilience.Reports.Html;

/// <summary>The report of <c>simulate</c> on the full machine model.</summary>
internal static class TransientReport
{
    /// <summary>A curve is thinned to about this many spans of time, which is about one for each pixel.</summary>
    private const int MostSpans = 400;

    public static Page Of(JsonField document, TransientResult result)
    {
        var (facts, angles) = (TransientDocument.Facts(result).ToArray(), result.ColumnsOf("angle_"));
        double Moved(int row, int column) => result.Rows[row][column] - result.Rows[0][column];
        var means = result.Rows.Select((_, row) => angles.Select(j => Moved(row, j)).Where(double.IsFinite).DefaultIfEmpty()
            .Average()).ToArray();
        string[] left =
            ["any other event", "protection, tap changers and load shedding", "whether what is left of the swing dies out"];
        return PlantWords.PageOf("Simulation report", document)
            .Verdict(document["synchronous"].Flag() ? Tone.Good : Tone.Bad, PlantWords.AsHeading(
                (result is { LostSynchronismSeconds: null, CollapsedSeconds: not null } ? "" : "the grid ")
                    + TransientDocument.Headline(result)),
                result.ColumnsOf("mw_").Length > 0 ? "Under the design's control, with every limit in force."
                    : "With no wide-area control.")
            .Lists(("Simulated", facts.Select(fact => $"{fact.Label}: {fact.Text}")), ("Not checked", left))
            .Warnings(document.Texts("warnings"))
            .Section("Time response", "The file trace.csv has every machine and bus.")
            .Figures(
                Plot(result, "angle_", "Rotor angles", "Angle (degrees)", "Each from its start, less what all move together.",
                    (row, j) => Moved(row, j) - means[row]),
                Plot(result, "speed_", "Speeds", "Deviation (Hz)", "From the nominal frequency.",
                    (row, j) => result.Rows[row][j] * result.Plant.FrequencyHz),
                Plot(result, "v_", "Voltages", "Voltage (pu)", "A bus that is cut off falls to zero.", (row, j) =>
                    result.Rows[row][j]),
                Plot(result, "mw_", "Actuators", "Power (MW)", "Above zero it feeds the grid.", (row, j) => result.Rows[row][j]))
            .Section("How it was made")
            .Facts(document.CaseFacts());
    }

    /// <summary>The few columns of one kind that move most, between the least and the greatest of all.</summary>
    private static Figure? Plot(
        TransientResult result, string prefix, string title, string axis, string caption, Func<int, int, double> value)
    {
        if (result.ColumnsOf(prefix) is not [_, ..] columns || result.Rows.IsEmpty) return null;
        var rows = Enumerable.Range(0, result.Rows.Length).ToArray();
        // Rounding errors of a grid at rest would fill the plot. Each span keeps its extremes, so that no peak is lost.
        IEnumerable<(double, double)> Curve(Func<int, double> at) => rows.Chunk(1 + rows.Length / MostSpans)
            .Select(span => Array.ConvertAll(span, row => (Seconds: result.Rows[row][0], Value: Math.Round(at(row), 6))))
            .SelectMany(span => new[] { span.MinBy(point => point.Value), span.MaxBy(point => point.Value) }.Distinct().Order());
        IEnumerable<double> All(int row) => columns.Select(j => value(row, j)).Where(double.IsFinite).DefaultIfEmpty(double.NaN);
        var chart = new Chart(Scale.Time with { To = result.Options.DurationSeconds }, new(axis));
        var named = columns.Length > Pen.Series.Length ? 4 : columns.Length;
        if (named < columns.Length)
            chart.Line(Invariant($"Range of all {columns.Length}"), Pen.Faint, Curve(row => All(row).Min()))
                .Line(null, Pen.Faint, Curve(row => All(row).Max()));
        var moving = columns.OrderByDescending(j => rows.Select(row => Math.Abs(value(row, j) - value(0, j)))
            .Where(double.IsFinite).DefaultIfEmpty().Max());
        foreach (var (column, pen) in moving.Take(named).Order().Zip(Pen.Series))
        {
            var name = result.Columns[column][prefix.Length..].Split('_', 2);
            chart.Line($"Bus {name[0]}{(name is [_, not "1" and var id] ? ":" + id : "")}", pen with { Width = 1.3 },
                Curve(row => value(row, column)));
        }
        return chart.Titled(title, caption + (named < columns.Length ? $" The {Number(named)} that move most are named." : ""));
    }
}
