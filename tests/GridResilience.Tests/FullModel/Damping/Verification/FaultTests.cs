using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.Security;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>When a swing counts as decaying, and what a fault's runs come to.</summary>
public class FaultTests
{
    // A swing of 0.6 Hz on a drift: its envelope is e^{rate·t} for a part of it, and the rest is a limit cycle.
    [Theory]
    [InlineData(-0.2, 0, true, 20)]
    [InlineData(-0.06, 0, true, 45)]
    [InlineData(-0.01, 0, true, 60)]
    [InlineData(0, 0, false, 60)]
    [InlineData(0.01, 0, false, 60)]
    [InlineData(-0.3, 0.3, false, 60)]
    [InlineData(-0.3, 0.05, false, 60)]
    public void A_swing_is_followed_for_as_long_as_its_decay_is_in_doubt(double rate, double lasting, bool decays, double seconds)
    {
        var (meter, t) = (new SwingMeter(2, 0.025), 0.0);
        for (; meter.Decays is null; t += 0.025)
            meter.Add(
                [1e-4 * t, 1e-4 * t + 0.003 * ((1 - lasting) * Math.Exp(rate * t) + lasting) * Math.Sin(2 * Math.PI * 0.6 * t)]);

        Assert.Equal((decays, seconds), (meter.Decays, Math.Round(t)));
    }

    [Theory]
    [InlineData("Decays", "LostLater", "Pass", true)]
    [InlineData("LostInFirstSwing", "LostInFirstSwing", "Pass", true)]
    [InlineData("LostLater", "LostInFirstSwing", "Pass", false)]
    [InlineData("LostLater", "LostLater", "Pass", false)]
    [InlineData("Persists", "LostLater", "Pass", false)]
    [InlineData("Persists", "Persists", "Pass", false)]
    [InlineData("LostInFirstSwing", "LostLater", "Fail", false)]
    [InlineData("LostLater", "Persists", "Fail", false)]
    [InlineData("Persists", "Decays", "Fail", false)]
    // A solver's failure with no control does not make a lost fault unavoidable.
    [InlineData("LostInFirstSwing", "Unsolved", "Undecided", false)]
    [InlineData("Unsolved", "Unsolved", "Undecided", false)]
    [InlineData("Unsolved", "Decays", "Undecided", false)]
    public void A_fault_passes_only_if_it_decays_or_is_shown_to_be_as_bad_with_no_control(
        string controlled, string open, string outcome, bool allowsTarget)
    {
        var verdict = Verdict(Run(controlled), Run(open));
        var findings = verdict.Findings(new Requirements(0.05, 0.1, 2, 0.1)).Where(finding => finding.CountsAgainstDesign);

        Assert.Equal(outcome, findings.Select(finding => finding.Outcome).DefaultIfEmpty().Single().ToString());
        Assert.Equal((allowsTarget, outcome == "Pass" && controlled != "Decays"), (verdict.AllowsTarget, verdict.IsUnavoidable));
    }

    [Fact]
    public void A_lasting_swing_that_control_makes_larger_fails()
    {
        var larger = Run("Persists") with { SwingPu = 0.002 };
        Assert.Equal(Outcome.Fail, Verdict(larger, Run("Persists")).OutcomeOf(larger));
    }

    // The four-machine benchmark's static gain holds this fault for 20 s, and loses it later.
    [Fact]
    public void A_fault_that_is_lost_after_20_seconds_keeps_a_design_from_its_target()
    {
        var verdict = Tool.Run("verify", Prerequisite.PublicCase("raw/Benchmark_4ger_33_2015.raw"), "--dynamics",
            Prerequisite.PublicCase("dynamics/Benchmark_4ger_33_2015.dyr"), "--design",
            Prerequisite.PublicCase("designs/four-machine-static.json"), "--json").Json;

        Assert.InRange(verdict.Number("damping.switched.worst"), 0.066, 0.067);
        Assert.False(verdict.At("meetsTarget").GetBoolean());
        Assert.Equal("lostLater", verdict.At("worstFault.end").GetString());
    }

    // A link that carries nothing adds a sensor ahead of the actuator's, and must change nothing.
    [Fact]
    public void The_fallback_acts_at_its_own_bus_whatever_sensors_the_schedule_has()
    {
        var verifier = Plants.Verifier(Plants.Model(Plants.Of("two-area")));
        double[] Power(DampingDesign design) => Array.ConvertAll(verifier.Judge(
                Plants.Question(design with { Local = [new(8, 8, 2000)] }, "branch 7") with { Rules = [Rule.Faults] })
            .Fault!.Fallback.Rows[..200], row => row[2]);
        var alone = Power(Plants.Design(100, [new(8, 8, 2000)], [new(8, 8, 2000)]));

        Assert.True(alone.Max() > 10);
        Assert.Equal(alone, Power(Plants.Design(100, [new(8, 4, 100)], [new(8, 3, 100)])), (a, b) => Math.Abs(a - b) < 0.5);
    }

    // Branches 8 and 9 are two like circuits, and so are 10 and 11. All four have the same impedance.
    [Fact]
    public void Identical_parallel_circuits_share_a_fault_which_is_the_one_that_each_has_alone()
    {
        var design = Plants.Design(100, [new(8, 8, 500)], [new(8, 8, 500)]);
        design = design with { Options = design.Options with { Faults = 4 } };
        var verifier = Plants.Verifier(Plants.Model(Plants.Of("two-area"),
            OutageList.Of([.. Enumerable.Range(8, 4).Select(row => Contingency.Parse(Invariant($"branch {row}")))])));
        var judgements = FaultCheck.Of(new LocalWorkers(verifier), design, Plants.Job).Judgements;

        Assert.Equal(4, judgements.DistinctBy(each => each.Loss).Count());
        Assert.Equal(2, judgements.DistinctBy(each => each.Fault).Count());
        Assert.All(judgements, each => Assert.Equal(each.Fault!.Worst.EnergyMwh, verifier.Judge(
            Plants.Question(design) with { Contingency = each.Loss, Rules = [Rule.Faults] }).Fault!.Worst.EnergyMwh, 1e-9));
    }

    private static FaultRun Run(string end) => new(Enum.Parse<FaultEnd>(end), [[end == "Persists" ? 60 : 20, 0]], 0.001, 0, 0);

    private static FaultVerdict Verdict(FaultRun controlled, FaultRun open) =>
        FaultVerdict.Of(Plants.Design(100, [new(8, 4, 100)], [new(8, 3, 100)]).Scheme, (design, _) => design.K1.IsEmpty
            ? open : controlled, Plants.Job.Cancellation);
}
