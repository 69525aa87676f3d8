namespace GridResilience.Tests.Reports;

public sealed class RankingTests
{
    [Theory]
    [InlineData("synthetic120", "design synthetic120 --no-secure")]
    [InlineData("wscc9", "design wscc9")]
    [InlineData("two-area", "design two-area --model lossy --small-signal")]
    public void The_ranked_contingencies_are_the_ten_worst_of_those_that_take_a_third_of_the_rate(string name, string command)
    {
        // Under a margin that nothing meets, no screen clears a contingency, and each is listed with its own eigenvalue.
        using var folder = new TempFolder();
        var design = Runs.Of(command).Run;
        var strict = folder.Write("strict.json", design.Output.Replace("\"margin\": 0.5", "\"margin\": 1000"));
        var every = Tool.Run("verify", name, "--design", strict, "--small-signal", "--json").Exits(3).Json
            .At("security.violations").EnumerateArray().Where(finding => finding.At("gain").GetString() == "k2")
            .ToDictionary(finding => finding.At("contingency").GetString()!, finding => finding.Number("abscissa"));
        var ranked = design.Json.At("security.rankedK2").EnumerateArray().ToArray();
        static bool Close(double a, double b) => Math.Abs(a - b) < 1e-5;

        Assert.Equal(design.Json.Number("security.checked") + 1, every.Count);
        Assert.NotEmpty(ranked);
        Assert.Equal(
            every.Values.Where(abscissa => abscissa > every["intact"] + Math.Abs(every["intact"]) / 3).OrderDescending().Take(10),
            ranked.Select(finding => finding.Number("abscissa")), Close);
        Assert.All(
            ranked, finding => Assert.Equal(every[finding.At("contingency").GetString()!], finding.Number("abscissa"), 1e-5));
    }
}
