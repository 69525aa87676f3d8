using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;

namespace GridResilience.Studies;

/// <summary>
/// Sites and sensors ranked for the weakest mode with no control. The residue from a site to a sensor is the product of the
/// mode's controllability at the one, its observability at the other, and the filters. A gain K moves the mode by K times that,
/// so each
/// figure is |residue|/|λ| for 1000 MW/Hz: the damping ratio that such a gain adds to first order, if its phase is the best.
/// </summary>
/// <param name="Where">The contingency that leaves the mode weakest.</param>
/// <param name="Mode">The mode.</param>
/// <param name="Sites">The best sites and the design's own, each with its rank among all buses, and with the best sensor.</param>
/// <param name="Sensors">The same ranking of sensors, among the generators' and actuators' buses, with the best site.</param>
internal sealed record Residues(Judgement Where, Weakest Mode, RankedBus[] Sites, RankedBus[] Sensors)
{
    /// <summary>The figures are for a gain of this size, which is of the order that a 100 MW actuator is given.</summary>
    private const double GainMwPerHz = 1000;

    /// <summary>This many of the best buses are listed beside the design's own, which is as many as a plot can label.</summary>
    private const int MostRanked = 10;

    public static Residues? Of(DampingResult result, ScenarioModel scenario, Job job)
    {
        var (design, plant, found) = (result.Design, scenario.Plant, scenario.ModesAfter(result.Open.Where.Loss, job));
        if (found.Modes.Where(each => design.Options.Band.Holds(each.Value)).MinBy(each => each.Damping) is not { } mode)
            return null;
        long[] actuators = [.. design.Actuators.Select(actuator => actuator.Bus)];
        var driven = plant.Network.Buses.Where(bus => !bus.IsStarPoint)
            .ToDictionary(bus => bus.Number, bus => mode.Controllability(found.Model, plant.LivePosition(bus.Number)).Magnitude);
        var seen = plant.Units.Select(unit => unit.Generator.Bus).Union(actuators)
            .ToDictionary(bus => bus, bus => mode.Observability(found.Model, plant.LivePosition(bus)).Magnitude);
        var scale = GainMwPerHz * design.Controller.Filters(mode.Value).Magnitude / mode.Value.Magnitude;
        RankedBus[] Ranked(Dictionary<long, double> sizes, double other, long[] used) =>
        [
            .. sizes.OrderByDescending(each => each.Value)
                .Select((each, k) => new RankedBus(each.Key, k + 1, scale * other * each.Value, used.Contains(each.Key)))
                .Where(each => each.Rank <= MostRanked || each.IsUsed),
        ];
        return new(result.Open.Where, Weakest.Of([mode.Value]), Ranked(driven, seen.Values.Max(), actuators),
            Ranked(seen, driven.Values.Max(), [.. design.K1.Concat(design.K2).Select(entry => entry.Sensor)]));
    }
}

/// <summary>A bus, its rank from 1, its figure as a damping ratio, and whether the design uses it.</summary>
internal sealed record RankedBus(long Bus, int Rank, double Damping, bool IsUsed);
