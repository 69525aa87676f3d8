using GridResilience.Networks;

namespace GridResilience.Cli;

internal static class ExampleSummary
{
    public static string Of(Example example)
    {
        var screen = new Screen().Line($"{example.Name,-46}{"Ours",12}{"The paper",12}").Line();
        foreach (var (figure, ours, paper) in example.Figures) screen.Line(Invariant($"{figure,-46}{ours + 0,12:G7}{paper,12}"));
        if (example.Formation is { } formation)
        {
            screen.Line().Line($"{"Flight",-28}{"Peak error",12}{"RMS error",12}{"Settles (s)",13}{"Clearance",12}");
            foreach (var flight in formation.Flights)
            {
                screen.Line(
                    Invariant($"{flight.Name,-28}{flight.PeakError,12:F4}{flight.RmsError,12:F4}{flight.SettlingSeconds,13:F2}")
                    + Invariant($"{flight.Clearance,12:F4}{(flight.Clearance < 0 ? "  hits the barrier" : "")}"));
            }
        }
        screen.Line();
        foreach (var note in example.Notes) screen.Item("Note", note);
        return screen.ToString();
    }
}
