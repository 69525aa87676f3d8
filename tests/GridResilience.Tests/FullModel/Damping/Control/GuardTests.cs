using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>One actuator's controller on made-up PMU frames, with no grid behind them.</summary>
public class GuardTests
{
    private const double Frame = 1.0 / 60, Start = 1.8e9;

    private static readonly DampingDesign Design =
        Plants.Design(100, [new(8, 4, 1000), new(8, 8, 300)], [new(8, 3, -800), new(8, 8, 200)]) with
        {
            Local =
            [new(8, 8, 500)]
        };

    /// <summary>A grid 0.3 Hz above nominal, so that angles wrap, with a swing of 5 mHz at 0.7 Hz.</summary>
    private static Complex Swinging(long bus, double seconds) =>
        Complex.FromPolarCoordinates(1, Math.Tau * 0.3 * seconds + 0.005 / 0.7 * Math.Sin(Math.Tau * 0.7 * seconds + bus));

    private static List<(double Seconds, SetPoint SetPoint, GuardStatus Status)> Run(
        double seconds, Func<long, double, Complex?> sent, DampingDesign? design = null, AppliedGain scheduled = AppliedGain.K1)
    {
        design ??= Design;
        var (controller, gains) = (new SampledController(8), new ActuatorGains(design, design.Actuators[0]));
        return [.. Enumerable.Range(0, (int)(seconds / Frame)).Select(k =>
        {
            foreach (var bus in (long[])[3, 4, 8])
            {
                if (sent(bus, k * Frame) is { } phasor) controller.Take(bus, Start + k * Frame, phasor);
            }
            return (k * Frame, controller.Step(Start + k * Frame, gains, scheduled), controller.Status);
        })];
    }

    private static string Changes(List<(double Seconds, SetPoint SetPoint, GuardStatus Status)> run) => string.Join("; ",
        run.Where((row, k) => row.Seconds > 1 && row.SetPoint.Gain != run[k - 1].SetPoint.Gain).Select(row =>
            Invariant($"{row.Seconds:F0} {row.SetPoint.Gain}")
                + string.Concat(row.Status.Distrusted.Select(each => Invariant($" {each.Sensor} {each.Cause}")))));

    [Theory]
    [InlineData(1000)]
    [InlineData(1800)]
    public void The_set_point_is_that_of_the_transfer_function_with_half_a_frame_of_the_latency_left_to_the_hold(double high)
    {
        var design = Design with { K1 = [GainEntry.Of(8, 4, 1000, high, 0.2), new(8, 8, 300)] };
        var s = new Complex(0, Math.Tau * 0.7);
        var hz = 0.005 / 0.7 * s / (Math.Tau * (1 + 0.05 * s)) * 5 * s / (1 + 5 * s);
        var mw = -hz * ((1000 + high * 0.2 * s) / (1 + 0.2 * s) * Complex.Exp(-s * (0.1 - Frame / 2) + new Complex(0, 4))
            + 300 * Complex.Exp(new(0, 8)));
        var run = Run(60, (bus, seconds) => Swinging(bus, seconds), design);
        Assert.All(run.Where(row => row.Seconds > 50),
            row => Assert.Equal((mw * Complex.Exp(s * row.Seconds)).Imaginary, row.SetPoint.Mw, 0.003 * mw.Magnitude));
        // The 0.3 Hz alone would ask for 390 MW if the washout started from nothing.
        Assert.InRange(run.Max(row => Math.Abs(row.SetPoint.Mw)), 0, 3 * mw.Magnitude);
        Assert.Equal("", Changes(run));
    }

    [Theory]
    [InlineData(new long[] { 4 }, "5 K2 4 Missing; 17 K1")]
    [InlineData(new long[] { 3, 4 }, "5 Local 3 Missing 4 Missing; 17 K1")]
    [InlineData(new long[] { 8 }, "5 Off 8 Missing; 17 K1")]
    public void A_silent_PMU_is_out_at_once_and_back_after_ten_good_seconds(long[] silent, string changes)
    {
        var run = Run(20, (bus, seconds) => silent.Contains(bus) && seconds is > 5 and < 6.5 ? null : Swinging(bus, seconds));
        Assert.Equal(changes, Changes(run));
        Assert.All(run.Where(row => row.SetPoint.Gain == AppliedGain.Off), row => Assert.Equal(0, row.SetPoint.Mw));
    }

    [Fact]
    public void A_gap_within_the_delay_margin_and_the_angle_jump_of_a_fault_change_nothing()
    {
        Assert.Equal("",
            Changes(Run(10, (bus, seconds) => bus == 4 && seconds is > 5 and < 5.17 ? null : Swinging(bus, seconds))));
        Assert.Equal("",
            Changes(Run(10, (bus, seconds) => Swinging(bus, seconds) * (seconds is > 5 and < 5.1 ? new Complex(0, 0.1) : 1))));
    }

    [Fact]
    public void A_clock_that_is_set_back_replays_nothing_and_the_controller_recovers()
    {
        var (controller, gains) = (new SampledController(8), new ActuatorGains(Design, Design.Actuators[0]));
        AppliedGain Pass(double from, double to) => Enumerable.Range(0, (int)((to - from) / Frame)).Select(k =>
        {
            foreach (var bus in (long[])[3, 4, 8]) controller.Take(bus, from + k * Frame, Swinging(bus, from + k * Frame));
            return controller.Step(from + k * Frame, gains, AppliedGain.K1).Gain;
        }).ToList()[^1];
        Assert.Equal(AppliedGain.K1, Pass(3600, 3605));
        Assert.Equal(new SetPoint(0, AppliedGain.Off), controller.Step(3604, gains, AppliedGain.K1));
        Assert.Equal(AppliedGain.K1, Pass(0, 12));
    }

    [Fact]
    public void Frozen_implausible_and_empty_samples_are_named()
    {
        string With(Func<double, Complex> wrong) =>
            Changes(Run(10, (bus, seconds) => bus == 4 && seconds > 5 ? wrong(seconds) : Swinging(bus, seconds)));
        Assert.Equal("6 K2 4 Frozen", With(_ => Swinging(4, 5)));
        Assert.Equal("5 K2 4 Implausible", With(seconds => Complex.FromPolarCoordinates(1, Math.Tau * 8 * seconds)));
        Assert.Equal("5 K2 4 Missing", With(_ => new(double.NaN, 0)));
        // A grid at rest stands still, and a link learns of a disturbance later than the actuator's own bus.
        Assert.Equal("", Changes(Run(10, (bus, seconds) =>
            Complex.FromPolarCoordinates(1, 0.01 * Math.Sin(4 * Math.Max(0, seconds - (bus == 8 ? 5 : 5.2)))))));
    }

    [Theory]
    [InlineData(new long[] { 3, 4, 8 }, AppliedGain.K1)]
    [InlineData(new long[] { 3, 8 }, AppliedGain.K2)]
    public void Frames_allocate_nothing_while_the_guard_changes_nothing(long[] sending, AppliedGain applied)
    {
        var (controller, gains) = (new SampledController(8), new ActuatorGains(Design, Design.Actuators[0]));
        var (allocated, setPoint) = (new long[6], default(SetPoint));
        for (var k = 0; k < 600 * allocated.Length; k++)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            foreach (var bus in sending) controller.Take(bus, Start + k * Frame, Swinging(bus, k * Frame));
            setPoint = controller.Step(Start + k * Frame, gains, AppliedGain.K1);
            allocated[k / 600] += GC.GetAllocatedBytesForCurrentThread() - before;
        }
        // The runtime can allocate on this thread once, as it compiles a method again. A buffer that grows would do so again.
        Assert.InRange(allocated.Skip(1).Count(bytes => bytes > 0), 0, 1);
        Assert.Equal(applied, setPoint.Gain);
    }

    [Fact]
    public void The_local_gain_takes_the_place_of_a_weaker_one_and_a_fallback_stays_a_fallback()
    {
        static Complex? Sent(long bus, double seconds) => bus == 4 && seconds > 5 ? null : Swinging(bus, seconds);
        var weak = WeakGains.Of(k1: (0.08, 0.03), k2: (0.04, 0.03), local: (0.05, 0.04));
        Assert.Equal(new WeakGains(false, true), weak);
        Assert.Equal("5 Local 4 Missing", Changes(Run(10, Sent, Design with { Weak = weak })));
        Assert.Equal(AppliedGain.Local, Run(10, Sent, scheduled: AppliedGain.Local)[^1].SetPoint.Gain);
    }

    [Fact]
    public void A_swing_that_no_link_causes_is_met_with_each_gain_in_turn_and_latches_nothing()
    {
        var run = Run(75, (bus, seconds) => Complex.FromPolarCoordinates(1,
            (seconds is > 2 and < 52 ? bus == 3 ? 0.4 : 0.3 : 0.001) * Math.Sin(Math.PI * seconds)));
        Assert.Equal([null, AppliedGain.K1, AppliedGain.K2, AppliedGain.Local, null], run.Select(row => row.Status).Distinct()
            .Select(each => each.Held));
        Assert.Empty(run[^1].Status.Distrusted);
    }
}
