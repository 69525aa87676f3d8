using System.Text.Json;
using GridResilience.Networks;
using GridResilience.Numerics;

namespace GridResilience.Reports;

/// <summary>The JSON documents of <c>gridres network</c> and <c>gridres example</c>. <c>command</c> tells them apart.</summary>
internal static class NetworkDocuments
{
    public static string Of(NetworkSchedule schedule) => Document("network schedule", schedule.Warnings, json =>
    {
        json.Schedule(schedule);
        json.ScheduleTables(schedule);
    });

    public static string Of(NetworkDesign design) => Document("network design", design.Warnings, json =>
    {
        json.Design(design);
        json.ScheduleTables(design.Schedule);
    });

    public static string Of(SparsityPattern pattern, Dense a) => Document("network pattern", pattern.Warnings, json =>
    {
        json.WriteNumber("nodes", a.Rows);
        json.Number("share", pattern.Best.Share);
        json.Object("abscissa", () =>
        {
            json.Number("a", pattern.AbscissaOfA);
            json.Number("b", pattern.AbscissaOfB);
            json.Number("switched", pattern.Best.Abscissa);
        });
        json.Object("pattern", pattern, json.Pattern);
        json.Matrix("a", a);
        json.Matrix("b", pattern.B);
    });

    public static string Of(NetworkRobustness result) => Document("network robustness", result.Warnings, json =>
    {
        json.WriteNumber("nodes", result.A.Rows);
        json.Object("abscissa", () => json.Number("a", result.Eigenvalues[0].Real));
        json.Number("stabilityRadius", result.Radius.Radius);
        json.Number("radiusFrequency", result.Radius.Frequency);
        json.Number("epsilon", result.Epsilon);
        json.Number("pseudospectralAbscissa", result.Rightmost.Real);
        json.Number("pseudospectralFrequency", result.Rightmost.Imaginary);
        json.Object("structured", result.Worst, worst =>
        {
            json.WriteBoolean("complex", result.Surface!.IsComplex);
            json.Number("lowerBound", worst.Abscissa);
            json.Number("upperBound", result.Rightmost.Real);
            json.Rows("perturbation", result.Surface.Entries.Select(at =>
                new[] { at.Row + 1, at.Column + 1, worst.Delta[at.Row, at.Column].Real,
                    worst.Delta[at.Row, at.Column].Imaginary }));
        });
        json.Matrix("a", result.A);
        json.Object("eigenvalues", () => json.Eigenvalues("a", result.Eigenvalues));
    });

    public static string Of(Example example) => Document($"example {example.Name}", example.Design.Warnings, json =>
    {
        json.Objects("figures", example.Figures, figure =>
        {
            json.WriteString("name", figure.Figure);
            json.Number("ours", figure.Ours);
            json.Number("paper", figure.Paper);
        });
        json.Strings("notes", example.Notes);
        json.Design(example.Design);
        json.ScheduleTables(example.Design.Schedule);
        json.Object("formation", example.Formation, formation => Write(json, formation));
    });

    private static string Document(string command, IEnumerable<string> warnings, Action<Utf8JsonWriter> members) =>
        JsonText.Document(json =>
    {
        json.WriteString("command", command);
        members(json);
        json.Strings("warnings", warnings);
    });

    private static void Write(Utf8JsonWriter json, Formation formation)
    {
        json.Object("barrier", () =>
        {
            json.Number("fromX", formation.Barrier.FromX);
            json.Number("toX", formation.Barrier.ToX);
            json.Number("halfGap", formation.Barrier.HalfGap);
        });
        json.Number("gust", formation.Gust);
        json.Numbers("gustSeconds", formation.GustSeconds);
        json.Numbers("seconds", formation.Seconds);
        Write(json, "reference", formation.Reference);
        json.Objects("flights", formation.Flights, flight =>
        {
            json.WriteString("name", flight.Name);
            json.Numbers("dwellSeconds", flight.DwellSeconds);
            json.Number("peakError", flight.PeakError);
            json.Number("rmsError", flight.RmsError);
            json.Number("settlingSeconds", flight.SettlingSeconds);
            json.Number("clearance", flight.Clearance);
            Write(json, "paths", flight.Paths);
        });
    }

    private static void Write(Utf8JsonWriter json, string name, Position[][] paths) => json.Objects(name, paths, path =>
    {
        json.Numbers("x", path.Select(at => Math.Round(at.X, 6)));
        json.Numbers("y", path.Select(at => Math.Round(at.Y, 6)));
    });
}
