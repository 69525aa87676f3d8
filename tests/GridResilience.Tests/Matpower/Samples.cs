using System.Text;
using GridResilience.Grids;
using GridResilience.Matpower;

namespace GridResilience.Tests.Matpower;

/// <summary>The small files under Data, and the one grid that all of them give.</summary>
internal static class Samples
{
    public static string Plain => File.ReadAllText(PathOf("forms/plain.m"));

    public static string[] Names => ["North; 100%", "O'Hare", "Zürich"];

    public static string PathOf(string name) => Checkout.PathOf($"tests/GridResilience.Tests/Matpower/Data/{name}");

    public static string[] In(string folder, string pattern) =>
        [.. Directory.GetFiles(PathOf(folder), pattern).Select(path => $"{folder}/{Path.GetFileName(path)}")
            .Order(StringComparer.Ordinal)];

    public static CaseFile Parse(string text) => Parse(Encoding.UTF8.GetBytes(text));

    public static CaseFile Parse(byte[] content) => CaseReader.Parse(content, "case.m");

    public static string Refusal(string text) => Assert.Throws<InputException>(() => Parse(text)).Message;

    public static double[] Numbers(Grid grid) =>
    [
        grid.BaseMva,
        .. grid.Buses.SelectMany(
            b => new[] { b.Number, (int)b.Type, b.LoadMw, b.LoadMvar, b.ShuntMw, b.ShuntMvar, b.VoltagePu, b.AngleDegrees }),
        .. grid.Generators.SelectMany(g => new[] { g.Bus, g.PowerMw, g.PowerMvar, g.VoltagePu, g.BaseMva, g.InService ? 1 : 0 }),
        .. grid.Branches.SelectMany(b =>
            new[] { b.From, b.To, b.ResistancePu, b.ReactancePu, b.ChargingPu, b.TapRatio, b.ShiftDegrees, b.InService ? 1 : 0 }),
    ];

    public static void AssertPlain(CaseFile file, double tolerance = 1e-15)
    {
        double[] expected =
        [
            100,
            1, 3, 0, 0, 0, 0, 1.02, 0, 2, 2, 20, 5, 0, 0, 1, -1.5, 7, 1, 150, -40, 0, 12, 1, -3,
            1, 90, 0, 1.02, 100, 1, 2, 80, 10, 1.01, 120, 1,
            1, 2, 0.01, 0.1, 0.02, 1, 0, 1, 2, 7, 0, 0.05, 0, 0.975, -2, 1, 1, 7, 0.02, 0.25, 0.04, 1, 0, 1,
        ];
        Assert.Equal(expected, Numbers(file.Grid), (a, b) => Math.Abs(a - b) <= tolerance);
    }
}
