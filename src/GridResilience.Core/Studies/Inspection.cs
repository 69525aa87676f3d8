using GridResilience.Design;
using GridResilience.Dynamics;
using GridResilience.Grids;
using GridResilience.PowerFlow;
using GridResilience.Reduction;

namespace GridResilience.Studies;

/// <summary>The ends of a solved power flow, over the buses with a supply.</summary>
internal sealed record PowerFlowFigures(double MinVoltagePu, double MaxVoltagePu, double GenerationMw)
{
    public static PowerFlowFigures Of(OperatingPoint point)
    {
        var (network, least, most, generation) = (point.Topology.Network, double.PositiveInfinity, 0.0, 0.0);
        for (var bus = 0; bus < network.Buses.Length; bus++)
        {
            if (!Plausibility.Counts(point.Topology, bus)) continue;
            (least, most) = (Math.Min(least, Math.Abs(point.Magnitudes[bus])), Math.Max(most, Math.Abs(point.Magnitudes[bus])));
            if (point.Topology.Generates[bus]) generation += point.Generation(bus).Real;
        }
        return new PowerFlowFigures(least, most, generation * network.Grid.BaseMva);
    }
}

/// <summary>What a grid is made of, and how far it gets toward a Laplacian. What does not exist is null.</summary>
internal sealed record Inspection(
    Network Network, double AdmittanceNorm, PowerFlowFigures? PowerFlow, GridModel? Model, LaplacianSpectrum? Laplacian,
    string[] Warnings)
{
    /// <summary>The case's own buses in service, without the star points of its transformers.</summary>
    public int Buses => Network.Buses.Count(bus => !bus.IsStarPoint);

    public double LoadMw => Network.Buses.Sum(bus => bus.LoadMw);

    public double LoadMvar => Network.Buses.Sum(bus => bus.LoadMvar);

    public OperatingPoint? Point { get; init; }

    /// <summary>The undamped modes, ascending; null without machine data.</summary>
    public double[]? ModesHz { get; init; }

    public static Inspection Of(Network network, LaplacianModel model, ImmutableArray<NodeMachine> machines, Job job)
    {
        job.Report("Solving the power flow");
        var flow = new PowerFlowProblem(network);
        var point = flow.SolveIntact(out var failure);
        var warnings = OperatingPoint.Warnings(flow.Intact, point).ToList();
        if (failure is not null)
        {
            var hasAlternative = model != LaplacianModel.Dc && network.Nodes.Length > 0;
            warnings.Add(failure + (hasAlternative ? " `Model=Dc` gives a Laplacian without a power flow." : ""));
        }
        GridModel? reduced = null;
        job.Report("Reducing the grid");
        try
        {
            SizeLimits.Require(network, SizeLimits.Inspect, "the dense Laplacian", "Its figures are left out.");
            if (network.Nodes.Length > 0 && (point is not null || model == LaplacianModel.Dc))
                reduced = new GridModel(flow, point, model, machines);
        }
        catch (Exception fault) when (fault is InputException or NoSolutionException)
        {
            warnings.Add(fault.Message);
        }
        job.Report("Computing the figures");
        var hasModes = reduced is { Machines.IsEmpty: false };
        if (hasModes && reduced!.Size > SizeLimits.Modes)
            warnings.Add(Invariant($"The modes are left out: they are computed for up to {SizeLimits.Modes} generator buses."));
        return new Inspection(network, flow.Admittance.Norm(), point is null ? null : PowerFlowFigures.Of(point), reduced,
            reduced is null ? null : LaplacianSpectrum.Of(reduced, job.Cancellation), [.. warnings])
        {
            Point = point,
            ModesHz = hasModes && reduced!.Size <= SizeLimits.Modes ? InertialPair.UndampedModesHz(reduced) : null,
        };
    }
}
