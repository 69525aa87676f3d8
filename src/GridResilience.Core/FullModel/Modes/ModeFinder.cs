using System.Numerics;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Plant;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>The modes of one operating point that matter.</summary>
/// <param name="Model">Its linear model.</param>
/// <param name="Modes">
/// Every mode that grows or is under the guarded damping ratio, and most of those up to the followed one.
/// </param>
/// <param name="Eigenvalues">The whole spectrum if it was solved, or else the same modes.</param>
/// <param name="IsWhole">Whether it was.</param>
/// <param name="Sweep">The model along the finder's contour.</param>
internal sealed record FoundModes(LinearModel Model, Mode[] Modes, Complex[] Eigenvalues, bool IsWhole, Sweep Sweep)
{
    public Stability Stability => Stability.Of(Eigenvalues);
}

/// <summary>
/// Finds the weak modes of a plant, intact and after outages. An outage's modes are followed from the intact grid's on the sparse
/// model, and then counted; where the count fails, the whole dense problem is solved. Safe for any number of threads.
/// </summary>
internal sealed class ModeFinder
{
    private readonly Mode[] _followed;
    private readonly SweptModel _complete;

    /// <param name="plant">The plant.</param>
    /// <param name="damping">The largest damping ratio that has to be exact. The intact grid's least is made so too.</param>
    /// <param name="job">Progress and cancellation.</param>
    /// <param name="policy">Null for the usual one.</param>
    public ModeFinder(PlantModel plant, double damping, Job job, MethodPolicy? policy = null)
    {
        job.Report("Finding the modes");
        (Plant, Pencils) = (plant, new Pool<Pencil>(() => new Pencil(plant.Equations)));
        var model = new LinearModel(plant.Intact);
        Methods = (policy ?? MethodPolicy.Usual).For(plant.StateCount);
        Depth = Depth.Narrow(damping);
        var sparse = Methods.SolvesDense ? null : FromSpeeds(model, job);
        var eigenvalues = sparse is null ? EveryMode(model, job.Cancellation) : Mode.ValuesOf(sparse);
        if (Methods.SolvesDense) Depth = Depth.Wide(Math.Max(damping, Math.Min(Stability.Of(eigenvalues).Inside.Damping, 0.4)));
        Contour = new Contour(Depth);
        Intact = new FoundModes(model, sparse ?? WithVectors(model, eigenvalues, job.Cancellation), eigenvalues, sparse is null,
            Contour.Along(model, Pencils, [], []));
        _followed = sparse is null ? Intact.Modes : Array.FindAll(sparse, mode => mode.Damping < Depth.Followed);
        _complete = new SweptModel(model, Intact.Sweep.Directions, Followed(eigenvalues));
    }

    public PlantModel Plant { get; }

    public Methods Methods { get; }

    public Pool<Pencil> Pencils { get; }

    public Depth Depth { get; }

    public Contour Contour { get; }

    public FoundModes Intact { get; }

    /// <summary>The modes at an operating point, and its response from MW at some buses to the angles of others.</summary>
    public FoundModes At(Equilibrium equilibrium, int[] inputs, int[] outputs, CancellationToken cancellation)
    {
        var isIntact = ReferenceEquals(equilibrium, Plant.Intact);
        var model = isIntact ? Intact.Model : new LinearModel(equilibrium);
        var sweep = Contour.Along(model, Pencils, inputs, outputs);
        if (isIntact) return Intact with { Modes = _followed, Sweep = sweep };
        var (start, iteration) = (_followed, new RitzIteration(model, Pencils, Depth, cancellation));
        var canCount = Methods.Reduces && sweep.IsAccurate && Intact.Sweep.IsAccurate;
        for (var attempt = 0; attempt < 3 && canCount; attempt++)
        {
            var modes = iteration.Refine(start, mostRounds: 6 + 3 * attempt);
            var values = Mode.ValuesOf(modes);
            if (Contour.Missing(new SweptModel(model, sweep.Directions, values), _complete, Pencils) is not { } near)
            {
                // With nothing under the guarded ratio, the least is the least of those followed, if there are any.
                if (Array.Exists(values, Band.Holds) || !Methods.SolvesDense)
                    return new FoundModes(model, modes, values, false, sweep);
                break;
            }
            start = [.. modes, .. Mode.Guessed(Contour.RealCrossings(model, Pencils, values) is [_, ..] real ? real
                : [near, new(0, near.Magnitude), new(0.2 * near.Magnitude, near.Magnitude)], Plant.Equations.Size)];
        }
        var eigenvalues = EveryMode(model, cancellation);
        return new FoundModes(model, WithVectors(model, eigenvalues, cancellation), eigenvalues, true, sweep);
    }

    /// <summary>
    /// With the modes that show most between two buses near a point, if they are lightly damped. An outage can bring one near the
    /// guarded sector that is neither followed nor counted.
    /// </summary>
    public FoundModes Deepened(FoundModes found, Complex near, int input, int output, CancellationToken cancellation)
    {
        Mode Response(Complex s)
        {
            using var pencil = Pencils.Borrow();
            pencil.Item.Factor(found.Model, [s]);
            pencil.Item.Load(input, found.Model.Input(input));
            pencil.Item.Solve();
            var right = Array.ConvertAll(pencil.Item.Vector, entry => entry[0]);
            pencil.Item.Load(output, found.Model.Output(output));
            pencil.Item.SolveTransposed();
            return new Mode(s, right, Array.ConvertAll(pencil.Item.Vector, entry => entry[0]));
        }
        var modes = new RitzIteration(found.Model, Pencils, Depth with { Followed = Depth.Followed + 0.1 }, cancellation)
            .Refine([.. found.Modes, Response(0.96 * near), Response(1.04 * near)], mostRounds: 8);
        var keepsAll = found.Modes.All(old => modes.Any(mode => (mode.Value - old.Value).Magnitude < 2e-3 * old.Value.Magnitude));
        return keepsAll ? found with { Modes = modes } : found;
    }

    /// <summary>The vectors of any known eigenvalues of the intact grid.</summary>
    public Mode[] VectorsOf(Complex[] eigenvalues, CancellationToken cancellation) =>
        new RitzIteration(Intact.Model, Pencils, new Depth(0.9, 1), cancellation)
            .Refine(Mode.Guessed(eigenvalues, Plant.Equations.Size), mostRounds: 4);

    /// <summary>
    /// The dense problem cannot be interrupted, so a long one runs aside and is left behind if the caller gives up.
    /// </summary>
    private Complex[] EveryMode(LinearModel model, CancellationToken cancellation)
    {
        Complex[] Solve() => Hessenberg.ValuesOf(model.StateMatrix());
        return Methods.SolvesDense ? Solve() : Task.Run(Solve, cancellation).WaitAsync(cancellation).GetAwaiter().GetResult();
    }

    private Complex[] Followed(Complex[] eigenvalues) =>
        [.. eigenvalues.Where(value => value.Imaginary >= 0 && value.Magnitude > 10 * Band.Rigid
            && Band.Damping(value) < Depth.Followed)];

    private Mode[] WithVectors(LinearModel model, Complex[] eigenvalues, CancellationToken cancellation) =>
        new RitzIteration(model, Pencils, Depth, cancellation)
            .Refine(Mode.Guessed(Followed(eigenvalues), Plant.Equations.Size), mostRounds: 6);

    /// <summary>
    /// With no dense problem: each machine's speed starts one mode, and each weak mode of a unit on a stiff bus one more. Null
    /// unless the count shows that none is missing.
    /// </summary>
    private Mode[]? FromSpeeds(LinearModel model, Job job)
    {
        // An outage's count relies on every mode near its contour being followed, so this one goes as deep as those do.
        var (equations, depth) = (Plant.Equations, new Depth(Depth.Followed, Depth.Followed + Depth.Gap));
        var contour = new Contour(depth);
        if (!contour.Along(model, Pencils, [], []).IsAccurate) return null;
        var starts = Plant.Units.SelectMany((unit, k) => model.UnitModes(k)
            .Where(value => value.Magnitude > 10 * Band.Rigid && value.Imaginary >= 0
            && Band.Damping(value) < depth.Followed + 0.35)
            .Select(value => (Value: value, Unit: k))).ToArray();
        var start = Mode.Guessed([.. starts.Select(each => each.Value)], equations.Size);
        foreach (var (mode, (_, k)) in start.Zip(starts))
        {
            var speed = Plant.Units[k].IsMachine ? equations.FirstStates[k] + Plant.Units[k][UnitProbe.Speed].Slot
                - Plant.Units[k].Tape.FirstState : -1;
            for (var row = 0; row < equations.Size; row++)
            {
                var weight = row == speed ? 1 : row >= equations.FirstStates[k] && row < equations.FirstStates[k + 1] ? 0.01 : 0;
                (mode.Right[row], mode.Left[row]) = (weight * mode.Right[row], weight * mode.Left[row]);
            }
        }
        // The first guesses are rough, so none is given up early.
        var modes = new RitzIteration(model, Pencils, depth with { Followed = depth.Followed + 0.1 }, job.Cancellation)
            .Refine(start, mostRounds: 8);
        var iteration = new RitzIteration(model, Pencils, depth, job.Cancellation);
        for (var attempt = 1; attempt <= 5; attempt++)
        {
            // A mode that belongs to no one unit is looked for along the edge of the sector, more closely each time.
            Complex[] guesses = [.. Contour.RealCrossings(model, Pencils, Mode.ValuesOf(modes)),
                .. Enumerable.Range(0, 40 * attempt)
                    .Select(k => new Complex(0.02, 1) * 0.1 * Math.Pow(300, (k + 0.5) / (40 * attempt)))];
            modes = iteration.Refine([.. modes, .. Mode.Guessed(guesses, equations.Size)], mostRounds: 10);
            job.Report("Counting the modes", attempt);
            if (contour.CountOthers(model, Pencils, Mode.ValuesOf(modes), job.Cancellation) == 0) return modes;
        }
        job.Report("Solving for every mode, which takes long");
        return null;
    }
}
