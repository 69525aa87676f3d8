using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;
using GridResilience.Security;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>
/// A second search for K1, K2 and the share, by differential evolution (Storn and Price, 1997) over links and gains together. It
/// shares only the plant and the rules with the product's search: it uses no derivative, no linear program and no reduced model,
/// and closes each loop itself. A schedule stands for its average, which a short period makes true.
/// </summary>
internal sealed class GlobalSearch
{
    /// <summary>In damping ratio, the cost of breaking a rule by a ratio of 1, or by a growth of 1/s.</summary>
    private const double Penalty = 30;

    /// <summary>The leader is checked on every case this often, so that the population does not settle where it fails.</summary>
    private const int GenerationsBetweenChecks = 20;

    private readonly DampingDesign _template;
    private readonly Requirements _asked;
    private readonly long[] _buses, _sensors;
    private readonly (long Actuator, long Sensor)[] _links;
    private readonly (string Scenario, Loss Outage, StateSpace Plant, NoHarm Rule)[] _points;
    private readonly SampledLoop[] _sampled;
    private readonly Trial[] _trials;
    private readonly int _linksOfGain;

    // The cases that have been the worst for some design, with the one that last was at the front.
    private readonly List<Case> _binding = [];

    /// <param name="models">The scenarios.</param>
    /// <param name="template">Gives the options, the actuators and the local gain.</param>
    public GlobalSearch(ScenarioModel[] models, DampingDesign template)
    {
        (_template, _asked, _buses) = (template, Requirements.Of(template), [.. template.Actuators.Select(each => each.Bus)]);
        _sensors = [.. _buses.Union(models[0].Plant.Units.Select(unit => unit.Generator.Bus))];
        _links = [.. from actuator in _buses from sensor in _sensors where sensor != actuator select (actuator, sensor)];
        _linksOfGain = template.Options.MaxLinks ?? _buses.Length;
        _trials = [.. Rules.SmallSignal.SelectMany(rule =>
            Rules.Trials(rule, _asked, [Control.Switched, Control.K1, Control.K2], _buses))];
        _points =
        [
            .. from model in models
               from outage in model.Source.Outages.Select(each => Loss.Of(each.Contingency.Written)).Prepend(Loss.None)
               let equilibrium = model.Plant.After(model.OutageOf(outage))
               where equilibrium is not null
               let plant = new LinearModel(equilibrium).StateSpace(
                   Array.ConvertAll(_buses, model.Plant.LivePosition), Array.ConvertAll(_sensors, model.Plant.LivePosition))
               select (model.Scenario.Name, outage, plant, new NoHarm(Hessenberg.ValuesOf(plant.A.Copy()))),
        ];
        _sampled = Array.ConvertAll(_points, point => new SampledLoop(template.Controller,
            SampledLoop.FrameSecondsOf(models[0].Plant), _buses,
            Dense.Of(_buses.Length, _buses.Length, (i, j) => point.Plant.D[i, j])));
    }

    /// <summary>The rules that are kept, to find out what one of them costs.</summary>
    public Func<string, Loss, Trial, bool> Keeps { get; init; } = (_, _, _) => true;

    /// <summary>The best design that evolves from a random population, and its least damping less any penalty.</summary>
    public (DampingDesign Design, double Score) Run(int seed, int size, int generations)
    {
        var (random, genes) = (new Random(seed), 1 + 2 * (_buses.Length + 2 * _linksOfGain));
        double[][] population = [.. Enumerable.Range(0, size).Select(_ => Vectors.Of(genes, _ => 2 * random.NextDouble() - 1))];
        var scores = new double[size];
        int Best() => Array.IndexOf(scores, scores.Max());
        for (var generation = 0; generation <= generations; generation++)
        {
            while ((generation % GenerationsBetweenChecks == 0 || generation == generations) && AddWorstCases(population[Best()]))
                scores = Array.ConvertAll(population, each => Score(each, double.MinValue));
            for (var k = 0; k < size && generation < generations; k++)
            {
                var leaders = Ranking.Positions(size).OrderByDescending(each => scores[each]).ToArray();
                double[] own = population[k], leader = population[leaders[random.Next(size / 5)]],
                    a = population[random.Next(size)], b = population[random.Next(size)];
                var (step, crossover) = (0.4 + 0.5 * random.NextDouble(), random.Next(3) == 0 ? 0.3 : 0.95);
                var child = Vectors.Of(genes, j => random.NextDouble() > crossover ? own[j]
                    : Math.Clamp(own[j] + step * (leader[j] - own[j] + a[j] - b[j]), -1, 1));
                if (Score(child, scores[k]) is var score && score > scores[k]) (population[k], scores[k]) = (child, score);
            }
        }
        return (Decode(population[Best()]), scores.Max());
    }

    /// <summary>The genes are the share, and for each gain its local entries and then each link's choice and value.</summary>
    private DampingDesign Decode(double[] genes)
    {
        var (next, used, options) = (1, new HashSet<(long, long)>(), _template.Options);
        ImmutableArray<GainEntry> Gain()
        {
            var entries = _buses.Select(bus => new GainEntry(bus, bus, genes[next++])).ToList();
            for (var k = 0; k < _linksOfGain; k++, next += 2)
            {
                var link = _links[(int)((genes[next] + 1) / 2.000001 * _links.Length)];
                if (used.Add(link)) entries.Add(new(link.Actuator, link.Sensor, genes[next + 1]));
            }
            return [.. _template.Actuators.SelectMany(actuator =>
            {
                var row = entries.FindAll(entry => entry.Actuator == actuator.Bus);
                var scale = _template.Controller.RowLimit(actuator) / Math.Max(1, row.Sum(entry => entry.PeakMwPerHz));
                return row.Select(entry => entry.Times(scale));
            })];
        }
        // Local entries that would oscillate when sampled are lowered until they do not.
        ImmutableArray<GainEntry> Sampled(ImmutableArray<GainEntry> gain)
        {
            var held = _template.Scheme.Holding(gain) with { Local = [] };
            var part = Math.Min(1, 0.999 * _sampled.Min(loop => loop.GainMargin(held, Loss.None)) / _asked.GainMargin);
            return [.. gain.Select(entry => entry.IsLink ? entry : entry.Times(part))];
        }
        return _template with
        {
            K1 = Sampled(Gain()),
            K2 = Sampled(Gain()),
            Static = _template.Local,
            StaticAll = _template.Local,
            Schedule = new(double.Lerp(options.MinShare, options.MaxShare, (genes[0] + 1) / 2), 0.2, 1),
        };
    }

    /// <summary>On the binding cases. It stops as soon as it is under a score that it would have to beat.</summary>
    private double Score(double[] genes, double toBeat)
    {
        var (design, least, harm) = (Decode(genes).Scheme, 1.0, 0.0);
        var equipment = Loss.OfEquipment(design.EntriesOf(Control.Switched), withstandInvert: false);
        for (var k = 0; k < _binding.Count; k++)
        {
            var figures = Judge(design, equipment, _binding[k]);
            (least, harm) = (Math.Min(least, figures.Least), Math.Max(harm, figures.Harm));
            if (least - Penalty * harm >= toBeat) continue;
            _binding.Insert(0, _binding[k]);
            _binding.RemoveAt(k + 1);
            break;
        }
        return least - Penalty * harm;
    }

    /// <summary>Adds the cases with the least damping and with the most harm under each rule. False if none is new.</summary>
    private bool AddWorstCases(double[] genes)
    {
        var design = Decode(genes).Scheme;
        var equipment = Loss.OfEquipment(design.EntriesOf(Control.Switched), withstandInvert: false);
        var all = (from point in Ranking.Positions(_points.Length)
                   from loss in equipment.Where(_ => _points[point].Outage == Loss.None).Select(Kind).Distinct().Prepend(null)
                   from trial in _trials
                   let each = new Case(point, loss, trial)
                   select (Case: each, Figures: Judge(design, equipment, each))).ToArray();
        Case[] worst =
        [
            .. all.Where(each => each.Figures.Least < 1).OrderBy(each => each.Figures.Least).Take(3)
                .Concat(all.Where(each => each.Figures.Harm > 0).GroupBy(each => (each.Case.Trial.Rule, each.Case.Trial.Control))
                    .Select(same => same.MaxBy(each => each.Figures.Harm))).Select(each => each.Case).Except(_binding),
        ];
        _binding.AddRange(worst);
        return worst.Length > 0;
    }

    /// <summary>Links change from one design to the next, so the loss of any link is one case.</summary>
    private static Element? Kind(Loss loss) => loss.Elements[0] is var lost && lost.Kind == ElementKind.Actuator ? lost
        : new Element(lost.Kind, 0);

    private (double Least, double Harm) Judge(ControlScheme design, Loss[] equipment, Case each) =>
        (each.Equipment is null ? [_points[each.Point].Outage] : equipment.Where(loss => Kind(loss) == each.Equipment))
            .Select(loss => Judge(design, loss, each))
            .Aggregate((Least: 1.0, Harm: 0.0), (a, b) => (Math.Min(a.Least, b.Least), Math.Max(a.Harm, b.Harm)));

    private (double Least, double Harm) Judge(ControlScheme design, Loss loss, Case each)
    {
        var ((scenario, _, plant, rule), trial) = (_points[each.Point], each.Trial);
        var isObjective = loss.IsTargeted && trial is { Rule: Rule.NoHarm, Control: Control.Switched };
        var isKept = Keeps(scenario, loss, trial);
        if (!isKept && !isObjective) return (1, 0);
        var gain = trial.FeedbackOf(design, loss).Average;
        if (!isObjective && loss.Elements is [{ Kind: ElementKind.Link }]
            && gain.SequenceEqual(trial.FeedbackOf(design, Loss.None).Average)) return (1, 0);
        var modes = Eigenvalues(plant, gain, trial.LatencySeconds);
        return (isObjective ? _asked.Band.WeakestOf(modes).Damping : 1,
            isKept ? rule.Test(LoopModes.Exact(Method.Dense, ClosedModes.Of(modes)), trial.Floor).Breach?.Size ?? 0 : 0);
    }

    /// <summary>
    /// The filters commute with the gains, so each actuator needs only five states: two of a Padé approximant for the sum of its
    /// links, the PMU's filter, the washout, and its power.
    /// </summary>
    private Complex[] Eigenvalues(StateSpace plant, Feed[] gain, double latencySeconds)
    {
        var (n, law, size) = (plant.Size, _template.Controller, plant.Size + 5 * _buses.Length);
        var (a, delay) = (Dense.Of(size, size, (i, j) => i < n && j < n ? plant.A[i, j] : 0), Math.Max(latencySeconds, 0.01));
        for (var k = 0; k < _buses.Length; k++)
        {
            int power = n + 5 * k, washout = power + 1, filter = power + 2, pade = power + 3;
            var signal = new double[size];
            for (var i = 0; i < n; i++) a[i, power] = plant.B[i, k];
            foreach (var feed in gain.Where(feed => feed.Actuator == _buses[k]))
            {
                var (angle, sensor) = (new double[size], Array.IndexOf(_sensors, feed.Sensor));
                plant.C.Row(sensor).CopyTo(angle);
                for (var other = 0; other < _buses.Length; other++) angle[n + 5 * other] = plant.D[sensor, other];
                Vectors.AddScaled(signal, feed.Entry.MwPerHz, angle);
                if (feed.DelaySeconds > 0) Vectors.AddScaled(a.Row(pade + 1), feed.Entry.MwPerHz, angle);
            }
            // e^{−sτ} ≈ 1 − (12s/τ)/(s² + 6s/τ + 12/τ²).
            (a[pade, pade + 1], a[pade + 1, pade], a[pade + 1, pade + 1]) = (1, -12 / (delay * delay), -6 / delay);
            (signal[pade + 1], signal[filter]) = (-12 / delay, -1);
            Vectors.AddScaled(a.Row(filter), 1 / law.FilterSeconds, signal);
            Vectors.Scale(signal, 1 / (2 * Math.PI * law.FilterSeconds));
            signal[washout] = -1;
            Vectors.AddScaled(a.Row(washout), 1 / law.WashoutSeconds, signal);
            signal[power] += 1;
            Vectors.AddScaled(a.Row(power), -1 / law.LagSeconds, signal);
        }
        return Hessenberg.ValuesOf(a);
    }

    /// <summary>An operating point, the kind of equipment that is lost if any, and what a rule tests.</summary>
    private sealed record Case(int Point, Element? Equipment, Trial Trial);
}
