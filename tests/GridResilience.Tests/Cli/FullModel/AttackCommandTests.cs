using GridResilience.Tests.FullModel.Attacks;
using GridResilience.Tests.Reports;

namespace GridResilience.Tests.Cli;

public sealed class AttackCommandTests
{
    [Fact]
    public void Each_kind_is_given_for_each_budget_and_a_larger_budget_never_does_less()
    {
        var attacks = Runs.Of(Runs.Attacked).Run.Json.At("attacks").EnumerateArray().ToArray();

        Assert.Equal("cut 1, cut 2, invert 1, invert 2, delay 1, delay 2, forge 1, forge 2",
            string.Join(", ", attacks.Select(attack => $"{attack.At("kind")} {attack.At("budget")}")));
        Assert.All(["static", "installed", "switched"], design =>
        {
            Assert.All(attacks[..6].Chunk(2), pair =>
                Assert.True(pair[1].Number($"{design}.damping") <= pair[0].Number($"{design}.damping")));
            Assert.True(attacks[7].Number($"{design}.swingMw") >= attacks[6].Number($"{design}.swingMw"));
        });
    }

    [Fact]
    public void The_static_gain_with_all_the_links_is_optimised_and_is_at_least_as_good_as_the_blend()
    {
        var gain = Runs.Of(Runs.Attacked).Run.Json.At("designs.installedGainMwPerHz").GetRawText()[1..^1];
        double Worst(string held) => Run("verify", GivenDesigns.Text([7], "", "", held), "--small-signal", "--json")
            .Json.Number("damping.static.worst");

        Assert.InRange(Runs.Of(Runs.Attacked).Run.Json.At("designs.installed.links").GetArrayLength(), 0, 2);
        Assert.True(Worst(gain) >= Worst("[7, 4, -250], [7, 3, -225], [7, 7, 575]"));
    }

    [Fact]
    public void One_cut_link_is_the_verdicts_own_contingency()
    {
        var verdict = Run("verify", GivenDesigns.OneActuator, "--small-signal", "--json").Json.At("contingencies")
            .EnumerateArray()
            .Where(each => each.At("name").GetString() is "intact" or "link 7 3" or "link 7 4")
                .Min(each => each.Number("switched"));

        Assert.Equal(verdict, Runs.Of(Runs.Attacked).Run.Json.At("attacks")[0].Number("switched.damping"), 1e-6);
    }

    [Fact]
    public void An_attack_after_the_worst_outage_leaves_no_more_than_that_outage_does()
    {
        var verdict = Run("verify", GivenDesigns.OneActuator, "--small-signal", "--json").Json;
        var attacked = Run("attack", GivenDesigns.OneActuator, "--kind", "cut", "--outages", "2", "--json").Exits(0).Json;

        Assert.Equal(3, attacked.At("contingencies").GetArrayLength());
        Assert.StartsWith("branch ", attacked.At("attacks")[0].At("switched.contingency").GetString());
        Assert.True(attacked.At("attacks")[0].Number("static.damping") <= verdict.Number("damping.static.worst") + 1e-6);
    }

    [Fact]
    public void Where_a_static_gain_is_as_good_the_first_line_says_so()
    {
        // The static gain has no link, and the schedule loses all that it has with its two.
        var design = GivenDesigns.Text([7], "[7, 4, -1500]", "[7, 3, -1500]", "[7, 7, 500]", """, "maxLinks": 2""");

        Assert.StartsWith("two-area: switching does not pay against any of the 2 attacks",
            Run("attack", design, "--kind", "invert", "--budget", "2").Exits(0).Output);
    }

    [Fact]
    public void A_design_with_no_link_has_nothing_to_attack() => Assert.StartsWith("two-area: the design has no link",
        Run("attack", GivenDesigns.Text([7], "[7, 7, 500]", "[7, 7, 500]", "[7, 7, 500]")).Exits(0).Output);

    [Theory]
    [InlineData("--budget", "0", "--budget")]
    [InlineData("--budget", "4", "--budget")]
    [InlineData("--kind", "jam", "Give cut, invert, delay or forge.")]
    [InlineData("--outages", "-1", "--outages")]
    public void A_bad_option_is_named(string flag, string value, string message) =>
        Assert.Contains(message, Run("attack", GivenDesigns.OneActuator, flag, value).Exits(2).Errors);

    [Fact]
    public void An_angle_design_is_refused() =>
        Assert.Contains("is not a damping design", Run("attack", Runs.Of("design wscc9").Run.Output).Exits(2).Errors);

    [Fact]
    public void A_design_that_withstands_an_inverted_link_says_what_that_costs_and_keeps_what_it_claims()
    {
        var designed = Runs.Of(Runs.Withstanding).Run;
        var attacked = Run("attack", designed.Output, "--kind", "invert", "--json").Exits(0).Json.At("attacks")[0];

        Assert.Contains("when nobody attacks", designed.Json.At("summary").GetRawText());
        Assert.All(["static", "switched"], design =>
        {
            var (cost, worst) = (designed.Json.At($"withstanding.{design}"), designed.Json.Number($"damping.{design}.worst"));
            Assert.Equal(worst, Math.Min(cost.Number("quiet"), cost.Number("inverted")), 1e-9);
            Assert.True(attacked.Number($"{design}.damping") >= worst - 1e-6);
            Assert.True(cost.Number("unguardedQuiet") >= cost.Number("quiet") - 0.002);
            Assert.True(Math.Min(cost.Number("unguardedQuiet"), cost.Number("unguardedInverted")) <= worst + 0.002);
        });
    }

    private static ToolRun Run(string command, string design, params string[] flags)
    {
        using var folder = new TempFolder();
        return Tool.Run([command, "two-area", "--design", folder.Write("design.json", design), .. flags]);
    }
}
