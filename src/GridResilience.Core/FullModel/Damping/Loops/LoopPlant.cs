using System.Collections.Concurrent;
using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// One operating point between a design's terminals: its modes with no control, and the methods that close loops on it. A
/// method's model is made when a loop first needs it.
/// </summary>
internal sealed class LoopPlant(LinearModel model, Complex[] open, Lazy<Channel> quickest, ILoopSolver[] solvers)
{
    public LinearModel Model => model;

    /// <summary>The eigenvalues with no control: all, or every one that grows or is under the guarded damping ratio.</summary>
    public Complex[] Open => open;

    /// <summary>The quickest model of it: reduced, or for a small plant whole.</summary>
    public Channel Channel => quickest.Value;

    /// <summary>In the order in which they are tried. Each solves a loop only once.</summary>
    public ILoopSolver[] Solvers => solvers;

    /// <param name="terminals">The design's terminals.</param>
    /// <param name="equilibrium">The operating point.</param>
    /// <param name="factors">Multiply the error estimates, where corrections have shown them to be too small.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="NoSolutionException">No method can solve the network's equations here.</exception>
    public static LoopPlant Of(Terminals terminals, Equilibrium equilibrium, ErrorFactors factors, CancellationToken cancellation)
    {
        var (finder, solvers) = (terminals.Finder, new List<ILoopSolver>());
        var followed = finder.Methods.Reduces ? terminals.Follow(equilibrium, cancellation) : null;
        var model = followed?.Sweep.Model ?? new LinearModel(equilibrium);
        var whole = new Lazy<Channel>(() =>
            Channel.OfDenseModel(model, terminals.Controller, [.. terminals.Actuators.Select(each => each.Bus)],
                terminals.Sensors));
        if (followed is not null && (terminals.CanFit(followed.Sweep) || !finder.Methods.SolvesDense))
        {
            var first = new Lazy<ReducedPlant>(() => ReducedPlant.FirstFit(terminals, followed));
            (Lazy<Channel>, Lazy<FitError>, Remembering Averaged, Remembering Reduced) Closing(Func<ReducedPlant> plant)
            {
                var channel = new Lazy<Channel>(() => plant().ForAll());
                var fit = new Lazy<FitError>(() => new FitError(terminals, followed.Sweep, channel.Value));
                return (channel, fit, new(Method.Averaged, () => new AveragedSolver(channel, fit), factors.Fitted),
                    new(Method.Reduced, () => new ReducedSolver(channel.Value, fit.Value), factors.Fitted));
            }
            // Where the dense method serves, a reduced plant is quick too, and most outages change too much for these.
            if (!finder.Methods.SolvesDense && !ReferenceEquals(equilibrium, finder.Plant.Intact)
                && terminals.CanFit(followed.Sweep))
            {
                var (_, firstError, firstAveraged, firstReduced) = Closing(() => first.Value);
                solvers.AddRange(new Remembering(Method.Perturbed, () => new PerturbedSolver(terminals.IntactLoops,
                        new PlantChange(terminals, terminals.IntactLoops, followed)), factors.Perturbed),
                    new FirstFitSolver(firstAveraged, firstError, finder.Depth),
                    new FirstFitSolver(firstReduced, firstError, finder.Depth));
            }
            var (channel, _, averaged, reduced) = Closing(() => first.Value.Deepened(followed, cancellation));
            solvers.AddRange([averaged, reduced,
                new Remembering(Method.Sparse, () => new SparseSolver(terminals, model, channel.Value, reduced))]);
            if (finder.Methods.SolvesDense) solvers.Add(new Remembering(Method.Dense, () => new DenseSolver(whole)));
            return new LoopPlant(model, followed.Eigenvalues, channel, [.. solvers]);
        }
        return new LoopPlant(model, followed?.Eigenvalues ?? Hessenberg.ValuesOf(model.StateMatrix()), whole,
            [new Remembering(Method.Averaged, () => new AveragedSolver(whole, null), factors.Fitted),
                new Remembering(Method.Dense, () => new DenseSolver(whole))]);
    }

    /// <summary>
    /// A method on a plant's first fit, for the loops that it fits well. The fit can lack a mode just outside the guarded sector.
    /// A loop moves that mode by at most its error in the loop's gain times the mode's distance from a sample, which is under 5%
    /// of its size. So this error per unit of damping keeps the move under a quarter of the way to the limit.
    /// </summary>
    private sealed class FirstFitSolver(ILoopSolver solver, Lazy<FitError> fit, Depth depth) : ILoopSolver
    {
        private const double MostLoopErrorPerDamping = 5;

        public Method Method => solver.Method;

        public LoopModes? Solve(Feedback feedback, double under) =>
            fit.Value.InLoopGain(feedback) <= MostLoopErrorPerDamping * (depth.Guarded - under)
                ? solver.Solve(feedback, under) : null;
    }

    /// <summary>Most losses of equipment leave most gains as they are, and several rules ask for the same loop.</summary>
    private sealed class Remembering(Method method, Func<ILoopSolver> create, double errorFactor = 1) : ILoopSolver
    {
        private readonly Lazy<ILoopSolver> _solver = new(create);
        private readonly ConcurrentDictionary<(Feedback, long?, double), LoopModes?> _known = [];

        public Method Method => method;

        public LoopModes? Solve(Feedback feedback, double under) =>
            _known.GetOrAdd((feedback, Method == Method.Averaged ? feedback.Mixture?.Holder : null, under),
                _ => _solver.Value.Solve(feedback, under)?.WithErrorsTimes(errorFactor));
    }
}
