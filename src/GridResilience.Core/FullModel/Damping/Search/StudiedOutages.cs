using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>A contingency in one scenario, with what it takes from that grid.</summary>
internal sealed record ScenarioOutage(ScenarioModel Model, Loss Loss, Outage Outage);

/// <summary>
/// The outages that a search carries. On a large grid they are a few of those asked for, and a check of the design against the
/// others says which of them belong.
/// </summary>
internal sealed record StudiedOutages(ScenarioOutage[] Chosen, ScenarioOutage[] Left)
{
    /// <summary>Outages times states. A search takes some minutes over this many.</summary>
    private const int MostWork = 1_000_000;

    /// <summary>The most outages that one check sends back. The others mostly show the same few modes.</summary>
    private const int MostAdded = 40;

    /// <summary>
    /// How many outages round a design's buses are checked first, at a tenth of the cost of all on a large grid.
    /// </summary>
    private const int MostNearby = 300;

    /// <summary>The part of the time that the ranking may take. The search needs the rest.</summary>
    private const double RankingShare = 0.5;

    /// <summary>
    /// All, if they can be carried; or else half that many, which leave the least damping with no control. No cheaper measure
    /// finds those: a branch that carries next to nothing can be among the worst. The ranking gets half of the time, and starts
    /// with the outages that interrupt the most power.
    /// </summary>
    public static StudiedOutages Of(ScenarioModel[] models, FrequencyBand band, TimeLimit time, Job job, int mostWork = MostWork)
    {
        var (until, most) = (time.FromNow().Part(RankingShare), mostWork / models[0].Plant.StateCount);
        ScenarioOutage[] all = [.. models.SelectMany(model =>
            model.Source.Outages.Select(each => new ScenarioOutage(model, Loss.Of(each.Contingency.Written), each.Outage)))];
        if (all.Length <= most) return new StudiedOutages(all, []);
        var alike = models.ToDictionary(model => model.Scenario, model => new LikeOutages(model.Plant, []));
        object KeyOf(ScenarioOutage each) => (each.Model.Scenario, alike[each.Model.Scenario].KeyOf(each.Outage));
        double Least(ScenarioOutage each) => !until.HasPassed && each.Model.Plant.After(each.Outage) is { } equilibrium
            ? Math.Round(band.WeakestOf(each.Model.Finder.Follow(equilibrium, [], [], job.Cancellation).Eigenvalues).Damping, 9)
            : 1;
        var ordered = all.OrderByDescending(each => Math.Round(InterruptedPower(each.Model.Plant, each.Outage), 9)).ToArray();
        var chosen = ordered.Zip(job.MapDistinct("Ranking the outages", ordered, KeyOf, Least)).OrderBy(each => each.Second)
            .GroupBy(each => KeyOf(each.First), each => each.First).Take(most / 2).SelectMany(kind => kind).ToArray();
        return new StudiedOutages(chosen, [.. all.Except(chosen)]);
    }

    /// <summary>
    /// The other outages that are fewest branches away from a design's buses, where it is likeliest to do harm. None if they are
    /// so few that all may as well be checked.
    /// </summary>
    public ScenarioOutage[] NearbyOutages(DampingDesign design)
    {
        if (Left.Length <= 2 * MostNearby || design.Sensors.Length == 0) return [];
        var distances = Left.Select(each => each.Model).Distinct()
            .ToDictionary(model => model.Scenario, model => model.DistanceFrom(design.Sensors));
        return [.. Left.OrderBy(each => distances[each.Model.Scenario](each.Outage)).Take(MostNearby)];
    }

    /// <summary>
    /// With the worst of the other outages in which a design does not pass, or misses the target by more than in any that it was
    /// made for. Null if there is none.
    /// </summary>
    public StudiedOutages? AddWorstOutages(SmallSignalCheck check, double target)
    {
        var left = Left.ToDictionary(each => (each.Model.Scenario, each.Loss));
        double Least(Judgement each) => each.Figures[Control.Switched].Damping;
        var judged = check.Judgements.Where(each => each.Figures.ContainsKey(Control.Switched))
            .OrderBy(each => (each.Findings.IsEmpty, Least(each))).ToLookup(each => left.ContainsKey((each.Scenario, each.Loss)));
        var level = judged[false].Where(each => each.Loss.IsTargeted).Select(each => Least(each) - NoHarm.Allowance)
            .Append(target).Min();
        var added = judged[true].Where(each => each.Outcome != Outcome.Pass || (each.Loss.IsTargeted && Least(each) < level))
            .Take(MostAdded).Select(each => left[(each.Scenario, each.Loss)]).ToArray();
        return added.Length == 0 ? null : new StudiedOutages([.. added, .. Chosen], [.. Left.Except(added)]);
    }

    /// <summary>In per unit.</summary>
    private static double InterruptedPower(PlantModel plant, Outage outage) =>
        outage.Lines.Sum(line => Math.Abs(FaultRun.Flow(plant, line)))
        + outage.Nodes.Sum(node =>
            Math.Abs(plant.Intact.Point.Generation(plant.LivePosition(plant.Network.NodeBuses[node])).Real));
}
