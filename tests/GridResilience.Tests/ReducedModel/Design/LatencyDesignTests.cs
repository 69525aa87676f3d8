using GridResilience.Design;
using GridResilience.Dynamics;
using GridResilience.Reduction;
using GridResilience.Tests.ReducedModel.Dynamics;

namespace GridResilience.Tests.ReducedModel.Design;

public sealed class LatencyDesignTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Case118_stands_a_tenth_of_a_second_and_keeps_far_more_decay_than_a_blend()
    {
        var grid = GridStudies.PublicGrid("case118");
        var result = grid.Designed(new DesignOptions { LatencySeconds = 0.1 });
        Assert.True(result.Verdict is { Secure: true, Complete: true, RideThrough: not null });
        Assert.InRange(result.DelayMargin.Seconds, 0.15, 0.152);
        Assert.InRange(result.Abscissa.Switched, -10.5, -9);
        // The design with no regard to latency lacks the margin even when it is blended to a slower decay than this.
        var plain = GridStudies.PublicDesign("case118", SecurityLevel.SmallSignal);
        var blend = new Candidate(plain.Design.K2.Matrix, plain.Design.Schedule)
            .Toward(plain.Design.K1.Matrix, (7.5 - 0.5) / (30.14 - 0.5));
        Assert.InRange(DelayMargin.Of(plain.Model, blend.K2, SwingModel.FirstOrder, Plant.Token).Seconds, 0, 0.15);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--small-signal --headroom 0.3")]
    [InlineData("--no-secure")]
    [InlineData("--model lossy")]
    [InlineData("--model dc")]
    [InlineData("--sparsity 0.01 --method global")]
    [InlineData("--max-links 3")]
    [InlineData("--time-limit 0.001")]
    [InlineData("--inertia 4 --switches 2 --min-dwell 0.1")]
    public void Latency_combines_with_other_flags(string flags)
    {
        var grid = _folder.Write("grid.m", RandomGrids.Meshed(8).CaseText());
        var design = Tool.Json(["design", grid, "--latency", "0.4", .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
        double Margin(string path) =>
            design.At(path).ValueKind == System.Text.Json.JsonValueKind.Null ? 1e9 : design.Number(path);
        Assert.True(Margin("delayMarginSeconds") >= 0.6);
        Assert.True(!design.TryGetProperty("inertia", out _) || Margin("inertia.delayMarginSeconds") >= 0.6);
        Assert.True(flags == "--no-secure" || design.At("security.secure").GetBoolean());
        Assert.InRange(design.Number("abscissa.switched"), -10, flags == "--time-limit 0.001" ? -0.499 : -1);
        Assert.InRange(design.Number("links.k2"), 0, flags == "--max-links 3" ? 3 : 10);
    }

    [Fact]
    public void A_latency_that_the_design_stands_already_changes_nothing()
    {
        var (plain, late) = (Tool.Json("design", "wscc9"), Tool.Json("design", "wscc9", "--latency", "0.001"));
        Assert.Equal(plain.At("k2").GetRawText(), late.At("k2").GetRawText());
    }

    [Fact]
    public void A_short_margin_is_warned_of_and_verify_gives_the_same_one()
    {
        var made = Tool.Run("design", "two-area", "--machines", "case", "--small-signal", "--json").Exits(0);
        Assert.Contains("under the 100 ms", made.Errors, StringComparison.Ordinal);
        var verified = Tool.Json("verify", "two-area", "--design", _folder.Write("design.json", made.Output), "--small-signal");
        foreach (var name in new[] { "delayMarginSeconds", "inertia", "machines", "options" })
            Assert.Equal(made.Json.At(name).GetRawText(), verified.At(name).GetRawText());
        Assert.DoesNotContain("delay margin", Tool.Run("design", "two-area", "--latency", "0.1").Exits(0).Errors,
            StringComparison.Ordinal);
    }

    [Fact]
    public void A_given_K1_that_cannot_stand_the_latency_is_refused()
    {
        var run = Tool.Run("design", "wscc9", "--latency", "0.5", "--k1", _folder.Write("k1.csv", "2,3,3\n3,2,3\n3,3,2\n"))
            .Exits(3);
        Assert.Contains("The given K1 has a delay margin of", run.Errors, StringComparison.Ordinal);
    }
}
