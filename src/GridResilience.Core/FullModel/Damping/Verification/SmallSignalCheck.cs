using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.Security;

namespace GridResilience.FullModel.Damping;

/// <summary>A design in every contingency, for small deviations.</summary>
/// <param name="Judgements">The intact grid first.</param>
/// <param name="Diverged">The outages that leave no rest, and so were not judged.</param>
/// <param name="Screened">How many of the judgements of the schedule rest on a reduced plant alone.</param>
/// <param name="Rough">Those whose plant is rough, each with its error in the loop's gain, the largest first.</param>
/// <param name="LargestGap">Where a contingency was judged both ways, the most by which the screen overstated a ratio.</param>
internal sealed record SmallSignalCheck(Judgement[] Judgements, string[] Diverged, int Screened,
    (string Contingency, double Error)[] Rough, double LargestGap)
{
    private const int MostRounds = 4;

    /// <summary>Whether K1, K2 or the schedule does in any contingency.</summary>
    public bool DoesHarm => Judgements.SelectMany(each => each.Violations).Any(each => Judgement.Schedule.Contains(each.Control));

    /// <summary>
    /// Starts again from the written gains. A small plant is solved whole in every contingency. A larger one is screened on
    /// reduced plants, and then solved whole for the intact grid, the worst contingency, and the one nearest to harm. If it is
    /// too large for that, the weak modes under each held gain are corrected on the sparse model, for those and a few more.
    /// </summary>
    public static SmallSignalCheck Of(ModeFinder finder, DampingDesign design,
        (Contingency Contingency, Outage Outage)[] outages, Job job)
    {
        var plant = finder.Plant;
        var terminals = TerminalsOf(finder, design);
        var (isSmall, canBeWhole) = (plant.StateCount <= ModeFinder.SmallSize, plant.StateCount <= ModeFinder.DenseSize);
        (Channel Channel, Stability Open, double? Error)? PlantAfter(Outage outage, bool isWhole)
        {
            if (plant.After(outage) is not { } rest) return null;
            if (!isWhole || !canBeWhole)
            {
                var found = terminals.ModesAt(rest, job.Cancellation);
                var reduced = ReducedPlant.Of(terminals, found, job.Cancellation);
                var channel = reduced.For(Ranking.Positions(terminals.Actuators.Length));
                if (reduced.Error <= ReducedPlant.MostError || !canBeWhole)
                    return (isWhole ? channel with { Exact = new(terminals, found) } : channel, reduced.Open, reduced.Error);
            }
            var model = new LinearModel(rest);
            return (Channel.Whole(model, design.Controller, [.. terminals.Actuators.Select(actuator => actuator.Bus)],
                terminals.Sensors),
                outage.IsNone ? finder.Intact.Stability : Stability.Of(Hessenberg.ValuesOf(model.Whole([], []).A)), null);
        }

        var (cases, intact) = (Cases(design, outages), PlantAfter(Outage.None, isSmall));
        var like = new LikeOutages(plant, design.Sensors);
        GainEntry[] entries = [.. design.K1, .. design.K2, .. design.Static, .. design.Local];
        var judged = job.MapDistinct("Verifying each contingency", cases,
            each => (like.KeyOf(each.Outage), string.Join(' ', each.Controls),
                string.Join(' ', entries.Select(entry => each.Loss.Factor(entry.Actuator, entry.Sensor)))),
            each =>
            {
                var after = each.Outage.IsNone ? intact : PlantAfter(each.Outage, isSmall);
                return (Judgement: after is var (channel, open, _)
                    ? Judgement.Of(design, channel, open, each.Loss, each.Controls) : null, after?.Error);
            }).Zip(cases, (result, each) => (Judgement: result.Judgement?.For(each.Loss), result.Error)).ToArray();

        int[] scheduled = [.. Enumerable.Range(0, cases.Length)
            .Where(k => judged[k].Judgement?.Weakest.ContainsKey(Control.Switched) == true)];
        var solved = new HashSet<int>();
        IEnumerable<int> Nearest(Func<Judgement, double> margin, double under, int most) =>
            scheduled.Where(k => margin(judged[k].Judgement!) < under).OrderBy(k => margin(judged[k].Judgement!)).Take(most);
        // Far above the band a large grid's fit can overstate a ratio by 0.3 points, and correcting it is quick.
        int[] Decisive() => [.. new[]
        {
            0, scheduled.Where(k => cases[k].Loss.IsTargeted).MinBy(k => judged[k].Judgement!.Weakest[Control.Switched].Damping),
        }.Union(Nearest(each => each.Margin, 0.003, canBeWhole ? 1 : 20))
            .Union(Nearest(each => each.SunkMargin, 0.01, canBeWhole ? 0 : 30))
            .Where(k => judged[k].Error is not null && solved.Add(k))];
        double SolveWhole(int k)
        {
            var (screened, (channel, open, error)) = (judged[k].Judgement!, PlantAfter(cases[k].Outage, isWhole: true)!.Value);
            judged[k] = (Judgement.Of(design, channel, open, cases[k].Loss, cases[k].Controls), error);
            // Only an excess counts. Close modes can pair a Floquet exponent too gloomily on a plant that is accurate.
            return screened.Weakest.Max(each => Math.Min(each.Value.Damping, finder.Depth.Guarded)
                - Math.Min(judged[k].Judgement!.Weakest[each.Key].Damping, finder.Depth.Guarded));
        }
        job.Report("Verifying the decisive contingencies on the whole model");
        var gap = 0.0;
        // A contingency that turns out better than it looked hands its place to another. Near ties are not chased.
        for (var (round, isSettled) = (0, false); round < MostRounds && !isSettled && Decisive() is [_, ..] decisive; round++)
        {
            var before = Array.ConvertAll(decisive, k => judged[k].Judgement!);
            gap = Cores.Map(decisive.Length, i => SolveWhole(decisive[i]), job.Cancellation).Append(gap).Max();
            isSettled = decisive.Zip(before).All(each => Math.Abs(judged[each.First].Judgement!.Weakest[Control.Switched].Damping
                - each.Second.Weakest[Control.Switched].Damping) < NoHarm.InHand);
        }
        return new SmallSignalCheck([.. judged.Select(each => each.Judgement).OfType<Judgement>()],
            [.. cases.Where((_, k) => judged[k].Judgement is null).Select(each => each.Loss.Name)],
            scheduled.Count(k => judged[k].Error is not null),
            [.. cases.Zip(judged, (each, result) => (each.Loss.Name, Error: result.Error ?? 0))
                .Where(each => each.Error > ReducedPlant.MostError).OrderByDescending(each => each.Error)], gap);
    }

    /// <summary>A design's actuators and sensors, without those at dead buses.</summary>
    public static Terminals TerminalsOf(ModeFinder finder, DampingDesign design) => new(finder, design.Controller,
        [.. design.Actuators.Where(actuator => finder.Plant.LivePosition(actuator.Bus) >= 0)],
        Array.FindAll(design.Sensors, bus => finder.Plant.LivePosition(bus) >= 0));

    /// <summary>The grid's outages concern every control, and a loss of equipment those that use it.</summary>
    private static (Loss Loss, Outage Outage, Control[] Controls)[] Cases(DampingDesign design,
        (Contingency Contingency, Outage Outage)[] outages)
    {
        IEnumerable<(Loss Loss, Outage Outage, Control[] Controls)> Of(ImmutableArray<GainEntry> entries,
            params Control[] controls) =>
            Loss.OfEquipment(entries, design.Options.WithstandInvert).Select(loss => (loss, Outage.None, controls));
        return
        [
            .. outages.Prepend((Contingency.Intact, Outage.None))
                .Select(each => (Loss: Loss.Of(each.Item1.Written), Outage: each.Item2, Controls: Judgement.Everything))
                .Concat(Of([.. design.K1, .. design.K2], [Control.Open, .. Judgement.Schedule]))
                .Concat(Of(design.Static, Control.Static)).Concat(Of(design.Local, Control.Local))
                .GroupBy(each => each.Loss)
                .Select(same => (same.Key, same.First().Outage, same.SelectMany(each => each.Controls).Distinct().ToArray())),
        ];
    }
}
