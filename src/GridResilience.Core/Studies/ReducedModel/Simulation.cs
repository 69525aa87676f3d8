using GridResilience.Dynamics;
using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.PowerFlow;
using GridResilience.Reduction;
using GridResilience.Security;
using GridResilience.Switching;

namespace GridResilience.Studies;

/// <summary>The nonlinear reduced network in time, under K1 alone, under the schedule, and with K2 held on.</summary>
/// <param name="Model">The grid before the event.</param>
/// <param name="Schedule">The design's.</param>
/// <param name="Options">With every default settled.</param>
/// <param name="Buses">The generator buses that the event leaves, to which the traces refer.</param>
/// <param name="Responses">Under K1 alone, the schedule and K2 alone.</param>
/// <param name="Warnings">What was assumed, and what the user should know.</param>
internal sealed record Simulation(
    GridModel Model, Schedule Schedule, SimulationOptions Options, long[] Buses, SimulationResponse[] Responses,
    string[] Warnings)
{
    /// <summary>A decay that is slower than this, in 1/s, does not show within a run.</summary>
    private const double LeastMeasurableRate = 1e-3;

    /// <summary>The fractional part of the golden ratio, whose multiples spread most evenly between 0 and 1.</summary>
    private const double GoldenRatioFraction = 0.6180339887498949;

    public static readonly ImmutableArray<string> RunNames = ["K1 alone", "the schedule", "K2 held on"];

    public SwingModel Swing => Options.FirstOrder ? SwingModel.FirstOrder : Model.SwingModels[^1];

    public bool WithInertia => Swing == SwingModel.WithInertia;

    /// <exception cref="InputException">An option is at fault, or the design is for another grid.</exception>
    /// <exception cref="NoSolutionException">The power flow diverges, or nothing is left to simulate.</exception>
    public static Simulation Run(Grid grid, SwitchingDesign design, SimulationOptions options, Job job)
    {
        options.Validate();
        job.Report("Solving the power flow");
        // The nonlinear network is the same for every model of its Laplacian, and needs a power flow.
        var (model, placed, differences) =
            Placement.Of(grid, design with { Options = design.Options with { Model = LaplacianModel.Lossless } });
        List<string> warnings = [.. OperatingPoint.Warnings(model.Intact, model.Point), .. differences];
        var lost = options.Contingency is { } named ? ContingencySet.Resolve(model, named, warnings) : ContingencyCase.None;
        var settled = options.Settled(placed.Schedule, !lost.Outage.IsNone, model.Size) with
        {
            Contingency = options.Contingency?.On(grid),
        };
        using var workspace = model.Borrow();
        var reduced = workspace.Item.Reduce(lost.Outage) is { Kept.Length: > 0 } left ? left : throw new NoSolutionException(
            $"After {lost.Contingency} no network of generator buses is left to simulate. Name another contingency.");
        var simulation =
            new Simulation(model, placed.Schedule, settled, Array.ConvertAll(reduced.Kept, node => model.Buses[node]), [], []);
        Dense Left(Gain gain) => lost.Remaining(gain.Matrix, reduced.Kept);
        var (k1, k2, start) = (Left(placed.K1), Left(placed.K2), simulation.StartAngles());
        Cycle[] cycles = [Cycle.Held(k1), Cycle.Of(k1, k2, placed.Schedule), Cycle.Held(k2)];
        var responses = Cores.Map(
            cycles.Length, i => simulation.Respond(reduced, cycles[i], start, !lost.Outage.IsNone, job), job.Cancellation);
        if (responses.Any(run => run.Persists && run.LinearRate is < 0 and > -LeastMeasurableRate))
            warnings.Add("The slowest mode is too slow to measure in a run. Trust the linear rate, by which it dies out.");
        return simulation with { Responses = responses, Warnings = [.. LossesOfSynchronism(responses), .. warnings] };
    }

    private static IEnumerable<string> LossesOfSynchronism(SimulationResponse[] responses) =>
        responses.Index().Where(run => run.Item.OutOfStepSeconds is not null)
            .Select(run =>
                Invariant($"The grid loses synchronism under {RunNames[run.Index]}, after {run.Item.OutOfStepSeconds:G3} s."));

    /// <summary>Multiples of the golden ratio, modulo 1, have a common part and no pattern, so they stir every mode.</summary>
    private double[] StartAngles()
    {
        var radians = double.DegreesToRadians(Options.DisturbanceDegrees!.Value);
        if (Options.Bus is not { } bus) return Vectors.Of(Buses.Length, i => radians * (1 - i * GoldenRatioFraction % 1));
        return Buses.Contains(bus)
            ? Vectors.Of(Buses.Length, i => Buses[i] == bus ? radians : 0)
            : throw new InputException(
                Invariant($"`Bus` is {bus}, where no generator runs. Give one of the generator {BusList.Of(Buses)}."));
    }

    private SimulationResponse Respond(ReducedNetwork reduced, Cycle cycle, double[] start, bool hasOutage, Job job)
    {
        // With no outage the step in power is only the power flow's residue, and a stress of −1 takes it away.
        var network = new SwingNetwork(Model, reduced, stress: hasOutage ? 0 : -1);
        double? linear = hasOutage || Options.LatencySeconds > 0 ? null : LinearRate(cycle);
        using var run = new SwingRun(network, Swing, cycle, Options.LatencySeconds, start)
        {
            ResolvedRate = cycle.Switches ? Math.Abs(linear ?? 0) : 0,
        };
        return new SimulationRecorder(network, run, cycle, Options, job).Record(hasOutage) with { LinearRate = linear };
    }

    private double LinearRate(Cycle cycle)
    {
        Dense FirstOrder(Dense gain) => Model.ClosedLoop(gain, LaplacianView.WithLosses);
        var pair = WithInertia ? InertialPair.Of(Model, cycle.Gains[0], cycle.Gains[^1], LaplacianView.WithLosses) : null;
        var (a, b) = (pair?.A ?? FirstOrder(cycle.Gains[0]), pair?.B ?? FirstOrder(cycle.Gains[^1]));
        return cycle.Switches ? Floquet.Exponent(a, b, Schedule.Share, Schedule.RoundSeconds) : Spectrum.Abscissa(a);
    }
}
