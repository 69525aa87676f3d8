using System.Text.Json;

namespace GridResilience.Tests.Reports;

/// <summary>The least design document that <c>verify</c> takes, with K1 = I/2 and any K2.</summary>
internal static class DesignText
{
    public static string Of(int[] buses, Func<int, int, double> k2) => JsonSerializer.Serialize(new
    {
        formatVersion = 1,
        options = new { model = "lossless", margin = 0.5 },
        generatorBuses = buses,
        k1 = buses.Select(bus => new[] { bus, bus, 0.5 }),
        k2 = from i in buses from j in buses where k2(i, j) != 0 select new[] { i, j, k2(i, j) },
        schedule = new { share = 0.1, periodSeconds = 1, dwellSeconds = new[] { 0.1, 0.9 } },
    });
}
