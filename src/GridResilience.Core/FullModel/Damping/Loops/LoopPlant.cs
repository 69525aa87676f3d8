using System.Collections.Concurrent;
using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// One operating point between a design's terminals: its modes with no control, and the methods that close loops on it.
/// </summary>
/// <param name="Open">
/// The eigenvalues with no control: all, or every one that grows or is under the guarded damping ratio.
/// </param>
/// <param name="Channel">The quickest model of it: reduced, or for a small plant whole.</param>
/// <param name="Solvers">In the order in which they are tried. Each solves a loop only once.</param>
internal sealed record LoopPlant(Complex[] Open, Channel Channel, ILoopSolver[] Solvers)
{
    /// <param name="terminals">The design's terminals.</param>
    /// <param name="equilibrium">The operating point.</param>
    /// <param name="errorFactor">Multiplies the error estimates, where corrections have shown them to be too small.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="NoSolutionException">No method can solve the network's equations here.</exception>
    public static LoopPlant Of(Terminals terminals, Equilibrium equilibrium, double errorFactor, CancellationToken cancellation)
    {
        var (finder, solvers) = (terminals.Finder, new List<ILoopSolver>());
        var found = finder.Methods.Reduces ? terminals.ModesAt(equilibrium, cancellation) : null;
        var model = found?.Model ?? new LinearModel(equilibrium);
        var whole = new Lazy<Channel>(() =>
            Channel.OfDenseModel(model, terminals.Controller, [.. terminals.Actuators.Select(each => each.Bus)],
                terminals.Sensors));
        var (quickest, fit) = (whole, (FitError?)null);
        if (found is not null && (terminals.CanFit(found) || !finder.Methods.SolvesDense))
        {
            var channel = ReducedPlant.Of(terminals, found, cancellation).For(Ranking.Positions(terminals.Actuators.Length));
            (quickest, fit) = (new(channel), new FitError(terminals, found.Sweep, channel));
            var reduced = new Remembering(new ReducedSolver(channel, fit), errorFactor);
            solvers.AddRange([reduced, new Remembering(new SparseSolver(terminals, model, channel, reduced))]);
        }
        if (finder.Methods.SolvesDense) solvers.Add(new Remembering(new DenseSolver(whole)));
        return new LoopPlant(found?.Eigenvalues ?? Hessenberg.ValuesOf(model.StateMatrix()), quickest.Value,
            [new Remembering(new AveragedSolver(quickest, fit), errorFactor), .. solvers]);
    }

    /// <summary>Most losses of equipment leave most gains as they are, and several rules ask for the same loop.</summary>
    private sealed class Remembering(ILoopSolver solver, double errorFactor = 1) : ILoopSolver
    {
        private readonly ConcurrentDictionary<(Feedback, long?, double), LoopModes?> _known = [];

        public Method Method => solver.Method;

        public LoopModes? Solve(Feedback feedback, double under) =>
            _known.GetOrAdd((feedback, Method == Method.Averaged ? feedback.Mixture?.Holder : null, under),
                _ => solver.Solve(feedback, under)?.WithErrorsTimes(errorFactor));
    }
}
