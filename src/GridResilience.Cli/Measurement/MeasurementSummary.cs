using GridResilience.Studies;
using static GridResilience.Reports.MeasurementWords;

namespace GridResilience.Cli;

internal static class MeasurementSummary
{
    public static string Of(MeasurementResult result)
    {
        var (findings, channels) = (result.Findings, result.Findings.Screened.Channels);
        var screen = new Screen().Paragraph($"{result.Recording.Source!.Name}: {Headline(result)}").Line();
        if (!findings.Modes.IsEmpty)
        {
            screen.Line($"{"Hz",6}{"Damping",9}{"95% interval",18}  Shape");
            foreach (var mode in findings.Modes)
            {
                var interval = Interval(mode.DampingLow, mode.DampingHigh);
                screen.Line(
                    Invariant($"{mode.Hz,6:F3}{Percent(mode.Damping),9}{interval,18}  {Cut(Shape(mode.Shape, channels), 65)}"));
            }
            screen.Line();
        }
        if (result.Comparison is { } comparison)
        {
            screen.Paragraph(Agreement(comparison)).Line();
            if (!comparison.Pairs.IsEmpty)
                screen.Line($"{"Hz",6}{"Damping",9}{"Model's Hz",12}{"Damping",9}{"Shape (MAC)",16}");
            foreach (var pair in comparison.Pairs)
            {
                screen.Line(Invariant($"{pair.Measured.Hz,6:F3}{Percent(pair.Measured.Damping),9}{pair.Model?.Hz,12:F3}")
                    + Invariant($"{(pair.Model is { } model ? Percent(model.Damping) : "none"),9}{pair.ModalAssurance,16:F2}  ")
                    + Verdict(pair));
            }
            if (!comparison.Pairs.IsEmpty) screen.Line();
            if (!comparison.Unseen.IsEmpty)
            {
                screen.Item("Not seen", "the model's " + MeasurementStudy.Some(
                    [.. comparison.Unseen.Select(mode => Invariant($"{mode.Hz:F3} Hz ({Percent(mode.Damping)})"))]));
            }
        }
        if (findings.Forced.IsEmpty && findings.Screened.Signals.ValidSeconds >= Measurement.ForcedSearch.LeastDataSeconds)
            screen.Item("Forced", "none found");
        foreach (var forced in findings.Forced) screen.Item("Forced", Forced(forced, channels));
        foreach (var (label, text) in Facts(result)) screen.Item(label, text);
        return screen.ToString();
    }

    private static string Cut(string text, int width) => text.Length <= width ? text : text[..(width - 3)] + "...";
}
