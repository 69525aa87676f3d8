using System.Numerics;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;

namespace GridResilience.Studies;

/// <summary>Says which units swing in a mode, and how.</summary>
internal static class ModeShapes
{
    private const double LeastParticipation = 0.01;
    private const int MostUnits = 30;

    /// <summary>The units of the mode in a set that has this eigenvalue; none if it has no such mode.</summary>
    public static ImmutableArray<ModeUnit> Of(LinearModel model, Mode[] set, Complex value)
    {
        var (mode, units) = (set.MinBy(each => (each.Value - value).Magnitude), model.Rest.Plant.Units);
        if (mode is null || !((mode.Value - value).Magnitude < 1e-4 * value.Magnitude)) return [];
        Complex Speed(int k) => units[k][UnitProbe.Speed] is { Scale: not 0 } speed
            ? mode.Right[model.Equations.FirstStates[k] + speed.Slot - units[k].Tape.FirstState]
            : 0;
        var ranked = Enumerable.Range(0, units.Length).Where(k => units[k].IsMachine)
            .Select(k => (Unit: k, Part: mode.Participation(model, k).Magnitude))
            .OrderByDescending(each => Math.Round(each.Part, 9)).ToArray();
        var (first, most) = ranked[0];
        return [.. ranked.Where(each => each.Part >= LeastParticipation * most).Take(MostUnits).Select(each => new ModeUnit(
            units[each.Unit].Generator.Bus, units[each.Unit].Id, each.Part / most, each.Unit == first ? 1
                : Speed(each.Unit) / Speed(first)))];
    }
}
