using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>
/// Finds the modes that grow or lie under a damping ratio, with no first guess and no dense problem. The sector is cut into
/// cells, each with its own shift, and a cell is quartered until the discs of converged eigenvalues cover it. So the cost is in
/// proportion to the number of modes. Whether they are all is for <see cref="ModeCount"/> to check.
/// </summary>
internal sealed class SectorSearch(LinearModel model, Pool<Pencil> pencils, CancellationToken cancellation)
{
    /// <summary>The first cells have about this width in ln s, and none is quartered once it is under the second.</summary>
    private const double WidestCell = 0.85, NarrowestCell = 1e-4;

    /// <summary>
    /// A cell is quartered untried if its disc holds more distinct modes than this of the devices on stiff buses.
    /// </summary>
    private const int MostExpected = 14;

    /// <summary>
    /// As parts of their size: eigenvalues this near are one, and a mode this far from a guess is not that one.
    /// </summary>
    private const double Same = 1e-6, Different = 1e-4;

    /// <summary>As a part of a mode's size. Vectors with a larger residual blend modes that can be told apart.</summary>
    private const double MostResidual = 1e-5;

    private Complex[] _guesses = [];
    private int _attempts;

    /// <summary>
    /// The modes from one size to another in 1/s. Each further call starts from other vectors, and is more thorough.
    /// </summary>
    /// <param name="damping">The damping ratio.</param>
    /// <param name="sizes">The least and the greatest |λ|.</param>
    /// <param name="expected">Where modes are likely, which spares the shifts that would not cover their cells.</param>
    /// <param name="report">Told of the number of shifts so far.</param>
    public Mode[] Modes(double damping, (double Least, double Most) sizes, Complex[] expected, Action<int>? report = null)
    {
        var guesses = _guesses = Distinct(Discs(Depth.AngleOf(damping), sizes, Distinct(expected, Different), _attempts++, report)
            .SelectMany(disc => disc.Eigenvalues).Concat(_guesses), Same);
        var clusters = Clusters(guesses.Where(guess => Band.Damping(guess) < damping && guess.Magnitude >= sizes.Least
            && guess.Magnitude < sizes.Most));
        var quotient = new RayleighQuotient(model);
        for (var turn = 0; clusters.FindAll(cluster => turn < cluster.Guesses.Count) is [_, ..] open; turn++)
        {
            var batches = open.Chunk(ComplexLanes.Count).ToArray();
            var found = Cores.Map(batches.Length, k => ModesAt(batches[k], turn, guesses, quotient), cancellation);
            foreach (var (cluster, modes) in open.Zip(found.SelectMany(batch => batch))) cluster.Modes = modes;
        }
        return [.. clusters.SelectMany(cluster => cluster.Modes)];
    }

    /// <summary>Eigenvalues that are near each other, or near one between them, form a cluster.</summary>
    private static List<Cluster> Clusters(IEnumerable<Complex> guesses)
    {
        var clusters = new List<Cluster>();
        foreach (var guess in guesses)
        {
            var near =
                clusters.FindAll(each => each.Guesses.Exists(other => (other - guess).Magnitude < Different * guess.Magnitude));
            clusters.RemoveAll(near.Contains);
            clusters.Add(new Cluster([.. near.SelectMany(each => each.Guesses), guess]));
        }
        return clusters;
    }

    /// <summary>
    /// The upper ones of some eigenvalues, by size, with one for those that are nearer than a part of their size.
    /// </summary>
    private static Complex[] Distinct(IEnumerable<Complex> values, double part)
    {
        var kept = new List<Complex>();
        foreach (var value in values.Select(value => Math.Abs(value.Imaginary) < Same * value.Magnitude ? value.Real : value)
            .Where(value => value.Imaginary >= 0).OrderBy(value => value.Magnitude))
        {
            var near = part * value.Magnitude;
            if (!Enumerable.Range(1, kept.Count).Select(back => kept[^back])
                .TakeWhile(other => value.Magnitude - other.Magnitude <= near)
                .Any(other => (value - other).Magnitude <= near)) kept.Add(value);
        }
        return [.. kept];
    }

    private List<Disc> Discs(double angle, (double Least, double Most) sizes, Complex[] expected, int attempt,
        Action<int>? report)
    {
        var length = Math.Log(sizes.Most / sizes.Least);
        var (rows, columns) = ((int)Math.Ceiling(angle / WidestCell), (int)Math.Ceiling(length / WidestCell));
        IEnumerable<Cell> Uncrowded(Cell cell) =>
            cell.Size.Imaginary > NarrowestCell && expected.Count(new Disc(cell.Centre, cell.Radius, []).Holds) > MostExpected
                ? cell.Quarters().SelectMany(Uncrowded) : [cell];
        var cells = (from column in Enumerable.Range(0, columns)
                     from row in Enumerable.Range(0, rows)
                     select new Cell(new(Math.Log(sizes.Least) + column * length / columns, row * angle / rows),
                         new(length / columns, angle / rows))).SelectMany(Uncrowded).ToList();
        var (discs, processes) = (new List<Disc>(), new Pool<ShiftedArnoldi>(() => new ShiftedArnoldi(model)));
        while (cells.Count > 0)
        {
            // A disc often covers its neighbours too, so the widest cells go first, and every other one of those.
            var widest = cells.Max(cell => cell.Size.Imaginary);
            var level = cells.FindAll(cell => cell.Size.Imaginary == widest);
            var batches =
                level.Where((_, k) => level.Count <= 2 * ComplexLanes.Count || k % 2 == 0).Chunk(ComplexLanes.Count).ToArray();
            discs.AddRange(Cores.Map(batches.Length, k =>
            {
                using var pencil = pencils.Borrow();
                using var process = processes.Borrow();
                return process.Item.Around(pencil.Item, Array.ConvertAll(batches[k], cell => (cell.Centre, cell.Radius)), attempt,
                    cancellation);
            }, cancellation).SelectMany(batch => batch));
            report?.Invoke(discs.Count);
            var tried = batches.SelectMany(batch => batch).ToHashSet();
            cells = [.. cells.SelectMany(cell => !tried.Contains(cell) ? [cell] : widest > NarrowestCell ? cell.Quarters() : [])
                .Where(cell => !cell.IsCoveredBy(discs, halvings: 2))];
        }
        return discs;
    }

    /// <summary>
    /// The modes of some clusters, with those that one more guess of each gives. Twin units repeat an eigenvalue, so a guess is
    /// tried again without its cluster's modes, until it leads to another cluster or to a blend of modes that lie apart.
    /// </summary>
    private List<Mode>[] ModesAt(Cluster[] clusters, int turn, Complex[] guesses, RayleighQuotient quotient)
    {
        using var pencil = pencils.Borrow();
        var batch = Array.ConvertAll(clusters, cluster => cluster.Guesses[turn]);
        var (iteration, found) =
            (new InverseIteration(model, pencil.Item, batch), Array.ConvertAll(clusters, cluster => cluster.Modes.ToList()));
        bool Belongs(Complex value, int lane) => guesses.MinBy(guess => ComplexMath.Size(guess - value)) is var nearest
            && (value - nearest).Magnitude < Different * value.Magnitude && clusters[lane].Guesses.Contains(nearest);
        Mode[] Step(Mode[] modes) => [.. iteration.Step(modes).Select((mode, lane) => Without(mode, found[lane]))];
        for (var copy = 0; ; copy++)
        {
            cancellation.ThrowIfCancellationRequested();
            var modes = Step([.. Mode.Guessed(batch, model.Equations.Size, seed: found.Sum(own => own.Count) + _attempts)
                .Select((mode, lane) => Without(mode, found[lane]))]);
            int[] lanes =
                [.. Enumerable.Range(0, batch.Length).Where(lane => found[lane].Count == clusters[lane].Modes.Count + copy
                && (found[lane].Count == 0 || Belongs(quotient.Of(modes[lane]).Mode.Value, lane)))];
            if (lanes.Length == 0) return found;
            modes = Step(modes);
            foreach (var lane in lanes)
            {
                var (mode, residual) = quotient.Of(modes[lane]);
                if (residual < MostResidual * mode.Value.Magnitude && Belongs(mode.Value, lane)) found[lane].Add(mode);
            }
        }
    }

    /// <summary>Takes some modes out of a mode's vectors, which it overwrites, and scales them to yᵀE·x = 1 again.</summary>
    [MethodImpl(Vectors.Hot)]
    private Mode Without(Mode mode, List<Mode> others)
    {
        if (others.Count == 0) return mode;
        foreach (var other in others)
        {
            Complex right = other.Overlap(model, mode), left = mode.Overlap(model, other);
            for (var row = 0; row < mode.Right.Length; row++)
                (mode.Right[row], mode.Left[row]) = (mode.Right[row] - right * other.Right[row],
                    mode.Left[row] - left * other.Left[row]);
        }
        var scale = 1 / mode.Overlap(model, mode);
        foreach (ref var entry in mode.Left.AsSpan()) entry *= scale;
        return mode;
    }

    /// <summary>Eigenvalues that lie so close that their modes must be taken out of each other, and the modes so far.</summary>
    private sealed class Cluster(List<Complex> guesses)
    {
        public List<Complex> Guesses => guesses;

        public List<Mode> Modes { get; set; } = [];
    }

    /// <summary>A rectangle in ln s, from its corner of least size and angle.</summary>
    private sealed record Cell(Complex Corner, Complex Size)
    {
        public Complex Centre => Complex.Exp(Corner + Size / 2);

        /// <summary>Of the disc round the centre that holds it, in 1/s.</summary>
        public double Radius => (Complex.Exp(Corner + Size) - Centre).Magnitude;

        public IEnumerable<Cell> Quarters() => Corners(Size / 2).Select(corner => new Cell(corner, Size / 2));

        /// <summary>Whether one disc holds all of it, or all of each part after some halvings.</summary>
        public bool IsCoveredBy(List<Disc> discs, int halvings)
        {
            Complex[] corners = [.. Corners(Size).Select(Complex.Exp)];
            return discs.Exists(disc => Array.TrueForAll(corners, disc.Holds))
                || (halvings > 0 && Quarters().All(part => part.IsCoveredBy(discs, halvings - 1)));
        }

        private Complex[] Corners(Complex size) =>
            [Corner, Corner + new Complex(0, size.Imaginary), Corner + size.Real, Corner + size];
    }
}
