using System.Numerics;
using GridResilience.FullModel.Plant;

namespace GridResilience.FullModel.Damping;

/// <summary>What a simulation in real time is connected to. Times are the simulation's.</summary>
internal interface ILiveTerminal
{
    /// <summary>The actuators that take set-points.</summary>
    IReadOnlyList<Actuator> Actuators { get; }

    /// <summary>Called once, before the first frame.</summary>
    void Start(PlantModel plant);

    /// <summary>Sends one frame of every bus's voltage, in per unit.</summary>
    void Send(double seconds, Func<long, Complex> voltage);

    /// <summary>Waits until a time, and gives the set-points that have come since the last call, in order of arrival.</summary>
    IEnumerable<(double Seconds, long Bus, double Mw)> Receive(double seconds);
}

/// <summary>
/// Actuators that take their set-points from outside. The simulation follows the clock one frame behind, so that each set-point
/// acts from the moment at which it really came.
/// </summary>
internal sealed class LiveControl(Simulator simulator, ILiveTerminal terminal) : SetPointControl(simulator)
{
    /// <summary>An actuator whose controller has been silent for this long goes to 0 MW.</summary>
    private const double TimeoutSeconds = 0.5;

    /// <summary>Set-points that come this close together, or to a frame, act together.</summary>
    private const double SameSeconds = 5e-4;

    private readonly Queue<(double Seconds, long Bus, double Mw)> _arrived = [];
    private readonly Dictionary<long, double> _heardAt = [];
    private long _frame;

    public override double SwitchAt(double seconds, Transient run)
    {
        if (_frame * FrameSeconds <= seconds)
        {
            if (_frame == 0) terminal.Start(Plant);
            terminal.Send(_frame * FrameSeconds, bus => Voltage(run, bus));
            foreach (var setPoint in terminal.Receive(++_frame * FrameSeconds)) _arrived.Enqueue(setPoint);
        }
        while (_arrived.TryPeek(out var next) && next.Seconds <= seconds + SameSeconds)
        {
            Set(run, next.Bus, next.Mw);
            _heardAt[next.Bus] = _arrived.Dequeue().Seconds;
        }
        foreach (var (bus, _) in _heardAt.Where(each => seconds - each.Value > TimeoutSeconds)) Set(run, bus, 0);
        var end = _frame * FrameSeconds;
        return _arrived.TryPeek(out var coming) && coming.Seconds < end - SameSeconds ? coming.Seconds : end;
    }
}
