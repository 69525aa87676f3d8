using System.Numerics;
using GridResilience.FullModel.Plant;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>
/// Finds the weak modes of a plant, intact and after outages, by the methods that its size allows. Modes from the sparse model
/// are always counted. Where the count fails the dense problem is solved, and a plant that is too large for that has no answer.
/// Safe for any number of threads.
/// </summary>
internal sealed class ModeFinder
{
    /// <summary>Modes that are better damped than this are too near the fitted poles to be followed.</summary>
    public const double DeepestDamping = 0.4;

    /// <summary>The search goes this much deeper than the count, so that the modes just outside it are known too.</summary>
    private const double SearchMargin = 0.002;

    /// <summary>The sector is searched this often, from other vectors each time, and further out.</summary>
    private const int MostSearches = 3;

    /// <summary>Each further search reaches modes that are this many times as fast.</summary>
    private const double Widening = 30;

    /// <summary>A look for further modes goes this much deeper in damping, from guesses this part of their size apart.</summary>
    private const double DeeperDamping = 0.1, GuessSpread = 0.04;

    /// <summary>The known modes within this part of a guess's size are solved with it, which keeps it from them.</summary>
    private const double Neighbourhood = 0.2;

    /// <summary>A known mode has survived such a look if one lies within this part of its size.</summary>
    private const double KeptWithin = 2e-3;

    /// <summary>Vectors are found up to this damping ratio. Past it a mode is all but a repeated real root.</summary>
    public const double DeepestVectors = 0.9;

    private readonly Mode[] _followed;
    private readonly Lazy<ModeFollower> _follower;

    /// <param name="plant">The plant.</param>
    /// <param name="damping">The largest damping ratio that has to be exact. The intact grid's least is made so too.</param>
    /// <param name="job">Progress and cancellation.</param>
    /// <param name="policy">Null for the usual one.</param>
    /// <param name="start">The modes of a nearby operating point, if any are known.</param>
    /// <exception cref="NoSolutionException">No method can find the modes.</exception>
    public ModeFinder(PlantModel plant, double damping, Job job, MethodPolicy? policy = null, KnownModes? start = null)
    {
        job.Report("Finding the modes");
        (Plant, Pencils) = (plant, new Pool<Pencil>(() => new Pencil(plant.Equations)));
        var model = new LinearModel(plant.Intact);
        Methods = (policy ?? MethodPolicy.Usual).For(plant.StateCount);
        Depth = Depth.Narrow(damping);
        Mode[]? Sparse()
        {
            var continued = start is null || !IsAccurate(model) ? null
                : new ModeContinuation(model, Pencils, job.Cancellation)
                    .From(start, Depth.Followed, Depth.Followed + SearchMargin);
            IsContinued = continued is not null;
            return continued ?? Searched(model, Depth.Followed, job);
        }
        var sparse = Methods.SolvesDense ? null : Sparse();
        // A grid whose machines are all well damped still has a least damping.
        while (sparse?.Any(mode => Band.Holds(mode.Value) && mode.Damping < Depth.Followed) == false
            && Depth.Followed < DeepestDamping)
        {
            Depth = Depth.Narrow(Depth.Followed);
            sparse = Sparse();
        }
        var eigenvalues = sparse is null ? EveryMode(model, job.Cancellation) : Mode.ValuesOf(sparse);
        if (Methods.SolvesDense)
            Depth = Depth.Wide(Math.Max(damping, Math.Min(Stability.Of(eigenvalues).Inside.Damping, DeepestDamping)));
        Contour = new Contour(Depth);
        Intact = new FoundModes(model, sparse ?? WithVectors(model, eigenvalues, job.Cancellation), eigenvalues, sparse is null,
            new Sweep(Contour, model, Pencils, [], []).Completed());
        _followed = sparse is null ? Intact.Modes : Array.FindAll(sparse, mode => mode.Damping < Depth.Followed);
        _follower = new(() => new ModeFollower(Intact.Sweep, _followed, Followed(eigenvalues), Depth, Pencils));
    }

    public PlantModel Plant { get; }

    public Methods Methods { get; }

    public Pool<Pencil> Pencils { get; }

    public Depth Depth { get; }

    public Contour Contour { get; }

    public FoundModes Intact { get; }

    /// <summary>Whether the intact grid's modes were found from the start that was given, with no search.</summary>
    public bool IsContinued { get; private set; }

    /// <summary>The intact grid's modes as a start for another finder; null for a plant that is solved whole.</summary>
    public KnownModes? Known => Intact.IsWhole ? null : new KnownModes(Plant, Intact.Modes);

    /// <summary>The modes at an operating point, with their whole vectors.</summary>
    /// <exception cref="NoSolutionException">No method can find them.</exception>
    public FoundModes At(Equilibrium equilibrium, CancellationToken cancellation) =>
        Completed(Follow(equilibrium, [], [], cancellation));

    /// <summary>The same without whole vectors, and with the response from MW at some buses to the angles of others.</summary>
    /// <exception cref="NoSolutionException">No method can find them.</exception>
    public FollowedModes Follow(Equilibrium equilibrium, int[] inputs, int[] outputs, CancellationToken cancellation)
    {
        var isIntact = ReferenceEquals(equilibrium, Plant.Intact);
        var sweep = new Sweep(Contour, isIntact ? Intact.Model : new LinearModel(equilibrium), Pencils, inputs, outputs);
        FollowedModes Solved(Mode[] modes, Complex[] eigenvalues, bool isWhole) =>
            new(Array.ConvertAll(modes, mode => FollowedMode.Of(mode, sweep)), eigenvalues, isWhole, sweep);
        if (isIntact) return Solved(_followed, Intact.Eigenvalues, Intact.IsWhole);
        // With nothing under the guarded ratio, the least is the least of those followed, if there are any.
        if (Methods.Reduces && _follower.Value.To(sweep, cancellation) is { } followed
            && (!Methods.SolvesDense || followed.Any(mode => Band.Holds(mode.Value))))
            return new(followed, Array.ConvertAll(followed, mode => mode.Value), false, sweep);
        if (!Methods.SolvesDense && Searched(sweep.Model, Depth.Guarded, new Job(null, cancellation)) is { } searched)
            return Solved(searched, Mode.ValuesOf(searched), isWhole: false);
        var all = EveryMode(sweep.Model, cancellation);
        return Solved(WithVectors(sweep.Model, all, cancellation), all, isWhole: true);
    }

    /// <summary>With whole vectors.</summary>
    public FoundModes Completed(FollowedModes followed) => new(followed.Sweep.Model,
        VectorsOf(followed.Sweep.Model, followed.Modes), followed.Eigenvalues, followed.IsWhole, followed.Sweep);

    /// <summary>
    /// With the modes that show most between two buses near a point, if they are lightly damped. An outage can bring one near the
    /// guarded sector that is neither followed nor counted.
    /// </summary>
    public FollowedModes Deepened(FollowedModes followed, Complex near, int input, int output, CancellationToken cancellation)
    {
        var model = followed.Sweep.Model;
        Mode Response(Complex s)
        {
            using var pencil = Pencils.Borrow();
            pencil.Item.Factor(model, [s]);
            pencil.Item.Load(input, model.Input(input));
            pencil.Item.Solve();
            var right = Array.ConvertAll(pencil.Item.Vector, entry => entry[0]);
            pencil.Item.Load(output, model.Output(output));
            pencil.Item.SolveTransposed();
            return new Mode(s, right, Array.ConvertAll(pencil.Item.Vector, entry => entry[0]));
        }
        bool IsAmong(IEnumerable<Complex> values, Complex value) =>
            values.Any(other => (other - value).Magnitude < KeptWithin * value.Magnitude);
        var isNear = followed.Modes.ToLookup(mode => (mode.Value - near).Magnitude < Neighbourhood * near.Magnitude);
        var modes = new RitzIteration(model, Pencils, Depth with { Followed = Depth.Followed + DeeperDamping }, cancellation)
            .Refine([.. VectorsOf(model, [.. isNear[true]]), Response((1 - GuessSpread) * near),
                Response((1 + GuessSpread) * near)], mostRounds: 8);
        return !isNear[true].All(old => IsAmong(Mode.ValuesOf(modes), old.Value)) ? followed : followed with
        {
            Modes = [.. isNear[false], .. modes.Where(mode => !IsAmong(isNear[false].Select(far => far.Value), mode.Value))
                .Select(mode => FollowedMode.Of(mode, followed.Sweep))],
        };
    }

    /// <summary>The vectors of any known eigenvalues of the intact grid.</summary>
    public Mode[] VectorsOf(Complex[] eigenvalues, CancellationToken cancellation) =>
        new RitzIteration(Intact.Model, Pencils, new Depth(DeepestVectors, 1), cancellation)
            .Refine(Mode.Guessed(eigenvalues, Plant.Equations.Size), mostRounds: 4);

    /// <summary>
    /// The dense problem cannot be interrupted, so a long one runs aside and is left behind if the caller gives up.
    /// </summary>
    private Complex[] EveryMode(LinearModel model, CancellationToken cancellation)
    {
        if (!Methods.FallsBackToDense)
        {
            throw new NoSolutionException("The search for the modes cannot be shown to have found them all, and the grid is "
                + "too large to be solved whole. Look for a series capacitor that cancels the other branches at a bus, and for "
                + "controls that are unstable in many units at once.");
        }
        Complex[] Solve() => Hessenberg.ValuesOf(model.StateMatrix());
        return Methods.SolvesDense ? Solve() : Task.Run(Solve, cancellation).WaitAsync(cancellation).GetAwaiter().GetResult();
    }

    private Mode[] VectorsOf(LinearModel model, FollowedMode[] modes) => Array.TrueForAll(modes, mode => mode.Solved is not null)
        ? Array.ConvertAll(modes, mode => mode.Solved!) : _follower.Value.WithVectors(model, modes);

    private Complex[] Followed(Complex[] eigenvalues) =>
        [.. eigenvalues.Where(value =>
            value.Imaginary >= 0 && value.Magnitude > Contour.Radius && Band.Damping(value) < Depth.Followed)];

    private Mode[] WithVectors(LinearModel model, Complex[] eigenvalues, CancellationToken cancellation) =>
        new RitzIteration(model, Pencils, Depth, cancellation)
            .Refine(Mode.Guessed(Followed(eigenvalues), Plant.Equations.Size), mostRounds: 6);

    private bool IsAccurate(LinearModel model) => new Sweep(new Contour(Depth), model, Pencils, [], []).IsAccurate;

    /// <summary>
    /// The modes under a damping ratio with no dense problem. Null unless the count shows that none is missing.
    /// </summary>
    private Mode[]? Searched(LinearModel model, double damping, Job job)
    {
        if (!IsAccurate(model)) return null;
        // The network can make a device's mode a few times as fast as it is on a stiff bus. A real one that decays is of no
        // concern.
        var fastest = model.DeviceModes.Where(mode => mode.Imaginary != 0 || mode.Real > 0).Select(mode => mode.Magnitude)
            .Append(2 * Math.PI * Band.HighestHz).Max();
        var search = new SectorSearch(model, Pencils, job.Cancellation);
        for (var attempt = 0; attempt < MostSearches; attempt++)
        {
            var modes = search.Modes(damping + SearchMargin * (1 + attempt),
                (Contour.Radius, 2 * fastest * Math.Pow(Widening, attempt)), model.DeviceModes,
                shifts => job.Report("Finding the modes", shifts));
            job.Report("Counting the modes");
            var angle = Depth.AngleOf(damping + SearchMargin * attempt / 2);
            if (ModeCount.Others(model, Pencils, angle, Mode.ValuesOf(modes), job.Cancellation).Others == 0) return modes;
        }
        job.Report("Solving for every mode, which takes long");
        return null;
    }
}
