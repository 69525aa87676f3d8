using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Plant;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>The rule on sampling, against the running controller in the nonlinear simulation.</summary>
public class SampledLoopTests
{
    private static readonly PlantModel TwoArea = Plants.Of("two-area");

    // Two actuators that are near each other turn each other's angles, so together they bear less gain than either alone.
    [Theory]
    [InlineData(new long[] { 8 })]
    [InlineData(new long[] { 8, 9 })]
    public void The_sampled_controller_oscillates_just_past_the_margin_and_not_just_inside(long[] buses)
    {
        DampingDesign Holding(double mwPerHz)
        {
            GainEntry[] gain = [.. buses.Select(bus => new GainEntry(bus, bus, mwPerHz))];
            return Plants.Design(200, gain, gain);
        }
        bool Oscillates(double mwPerHz) => TransientStudy.Run(TwoArea.Grid, TwoArea.Dynamics, new TransientOptions
        {
            Guard = true,
            LoadStep = (7, "1", 5),
            DurationSeconds = 5,
        }, Holding(mwPerHz), cancellation: Plants.Job.Cancellation).GuardActions.Any(each => each.LocalLimitMwPerHz is not null);
        var limit = 1000 * Plants.Verifier(Plants.Model(TwoArea)).Judge(Plants.Question(Holding(1000))).SampledGainMargin;

        Assert.Equal((false, true), (Oscillates(0.95 * limit), Oscillates(1.05 * limit)));
    }

    [Fact]
    public void A_large_local_gain_fails_the_rule_and_is_only_warned_of_in_a_design_that_was_stored_without_it()
    {
        var design = Plants.Design(100, [new(8, 4, 1664), new(8, 8, 335)], [new(8, 3, 1418), new(8, 8, 581)], 0.9, 0.5)
            with
        { Local = [new(8, 8, 2000)] };
        DampingResult Verify(bool isSampled) => DampingStudy.Verify(TwoArea.Grid, TwoArea.Dynamics,
            design with { Options = design.Options with { IsSampled = isSampled } }, cancellation: Plants.Job.Cancellation);
        var (fresh, stored) = (Verify(isSampled: true), Verify(isSampled: false));

        Assert.Equal((false, true), (fresh.Secure, stored.Secure));
        Assert.Equal([(Rule.Sampling, Control.Local, 30)],
            fresh.Violations.Select(each => (each.Finding.Trial.Rule, each.Finding.Trial.Control, each.Finding.Breach!.Hz!.Value))
                .Distinct());
        Assert.Contains(stored.Warnings, warning => warning.Contains("would then oscillate", StringComparison.Ordinal));
    }
}
