using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>The modes of the intact grid under a design's schedule, at its latency.</summary>
internal static class ControlledModes
{
    public static SwitchedModes Intact(ModeFinder finder, DampingDesign design, CancellationToken cancellation)
    {
        var channel = ChannelOf(finder, design, finder.Plant.Intact, cancellation);
        return ClosedLoop.Switched(channel, Loss.None.Leaves(design.K1, design.Controller.LatencySeconds),
            Loss.None.Leaves(design.K2, design.Controller.LatencySeconds), design.Schedule);
    }

    /// <summary>
    /// The channel between a design's live actuators and sensors: whole for a small plant, and otherwise reduced.
    /// </summary>
    public static Channel ChannelOf(ModeFinder finder, DampingDesign design, Plant.Equilibrium rest,
        CancellationToken cancellation)
    {
        var terminals = SmallSignalCheck.TerminalsOf(finder, design);
        return finder.Plant.StateCount <= ModeFinder.SmallSize
            ? Channel.Whole(new LinearModel(rest), design.Controller, [.. terminals.Actuators.Select(each => each.Bus)],
            terminals.Sensors)
            : ReducedPlant.Of(terminals, terminals.ModesAt(rest, cancellation), cancellation)
            .For(Ranking.Positions(terminals.Actuators.Length));
    }
}
