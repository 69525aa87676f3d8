using System.Numerics;
using GridResilience.FullModel.Plant;
using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// A design in a simulation as it runs in the field: each actuator has a <see cref="SampledController"/>, and each link takes
/// all of the design's latency.
/// </summary>
internal sealed class GuardedControl : SetPointControl
{
    /// <summary>The controllers have been running on the grid at rest for this long, beyond the latency.</summary>
    private const double WarmSeconds = 1;

    private readonly Schedule _schedule;
    private readonly double _transitSeconds;
    private readonly Site[] _sites;
    private readonly List<GuardStatus> _actions = [];
    private long _frame;

    /// <param name="simulator">It has the devices of <see cref="SetPointControl.DevicesOf"/>.</param>
    /// <param name="design">The design.</param>
    /// <param name="faults">What happens on its links. An actuator reads its own bus directly.</param>
    public GuardedControl(Simulator simulator, DampingDesign design, IReadOnlyList<LinkFault> faults) : base(simulator)
    {
        (_schedule, _transitSeconds) = (design.Schedule, Math.Max(0, design.Controller.LatencySeconds - FrameSeconds));
        _frame = -(long)((WarmSeconds + _transitSeconds) / FrameSeconds);
        _sites = [.. design.Actuators.Where(actuator => Plant.LivePosition(actuator.Bus) >= 0).Select(actuator =>
        {
            var gains = new ActuatorGains(design, actuator);
            return new Site(gains, new(actuator.Bus), Array.ConvertAll(gains.Links, sensor => new PmuLink(
                [.. faults.Where(fault => fault.Sensor == sensor && (fault.Actuator ?? actuator.Bus) == actuator.Bus)],
                unchecked((int)(31 * actuator.Bus + sensor)))));
        })];
    }

    /// <summary>Each change in what a guard does, in order of time.</summary>
    public IReadOnlyList<GuardStatus> Actions => _actions;

    /// <summary>The largest RMS over 5 s that any set-point has had, as a part of its rating.</summary>
    public double HighestOutputRms { get; private set; }

    /// <summary>The MW that are added to the set-point at a bus and a time, to disturb the grid; null for none.</summary>
    public Func<long, double, double>? Added { get; init; }

    public override double SwitchAt(double seconds, Transient run)
    {
        for (; _frame * FrameSeconds <= seconds; _frame++)
        {
            foreach (var site in _sites) Step(site, _frame * FrameSeconds, run);
        }
        return _frame * FrameSeconds;
    }

    private void Step(Site site, double seconds, Transient run)
    {
        var (controller, bus) = (site.Controller, site.Gains.Actuator.Bus);
        foreach (var (k, sensor) in site.Gains.Links.Index())
        {
            if (site.Links[k].Pass(seconds, Voltage(run, sensor)) is ({ } phasor, var delay))
                site.OnTheWay.Enqueue((sensor, seconds, phasor), seconds + _transitSeconds + delay);
        }
        while (site.OnTheWay.TryPeek(out var sample, out var arrival) && arrival <= seconds + 1e-9)
        {
            controller.Take(sample.Sensor, sample.Seconds, sample.Phasor);
            site.OnTheWay.Dequeue();
        }
        controller.Take(bus, seconds, Voltage(run, bus));
        var isK1 = (seconds + FrameSeconds / 2) % _schedule.RoundSeconds < _schedule.DwellOf(GainName.K1);
        var before = controller.Status;
        var setPoint = controller.Step(seconds, site.Gains, isK1 ? AppliedGain.K1 : AppliedGain.K2);
        if (!ReferenceEquals(controller.Status, before)) _actions.Add(controller.Status);
        HighestOutputRms = Math.Max(HighestOutputRms, controller.OutputRms);
        if (seconds >= 0) Set(run, bus, setPoint.Mw + (Added?.Invoke(bus, seconds) ?? 0));
    }

    private sealed record Site(ActuatorGains Gains, SampledController Controller, PmuLink[] Links)
    {
        public PriorityQueue<(long Sensor, double Seconds, Complex Phasor), double> OnTheWay { get; } = new();
    }
}
