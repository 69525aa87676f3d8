using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>
/// A model along a contour: its determinant, and its response from MW at some buses to the angles of others. Each point costs a
/// factorisation, so a sweep has only those that were asked for. It serves one thread until it has them all.
/// </summary>
internal sealed class Sweep
{
    private readonly Pool<Pencil> _pencils;
    private readonly Complex?[] _logDeterminants;
    private readonly int[] _steps;
    private bool? _isAccurate;

    public Sweep(Contour contour, LinearModel model, Pool<Pencil> pencils, int[] inputs, int[] outputs)
    {
        (Contour, Model, _pencils, Inputs, Outputs) = (contour, model, pencils, inputs, outputs);
        (_logDeterminants, Angles) = (new Complex?[contour.Points.Length],
            Array.ConvertAll(contour.Points, _ => (Complex[][])[]));
        _steps = model.Equations.Plan.StepsOf(
            inputs.Concat(outputs).Where(bus => bus >= 0).SelectMany(bus => (int[])[2 * bus, 2 * bus + 1]));
    }

    public Contour Contour { get; }

    public LinearModel Model { get; }

    /// <summary>The positions of the buses that take the MW.</summary>
    public int[] Inputs { get; }

    /// <summary>The positions of the buses whose angles are read.</summary>
    public int[] Outputs { get; }

    /// <summary>Whether the sparse factors solve a system whose answer is known. If not, nothing here can be used.</summary>
    public bool IsAccurate
    {
        get => _isAccurate ??= Contour.Tested.Chunk(ComplexLanes.Count).All(batch =>
        {
            using var pencil = _pencils.Borrow();
            pencil.Item.Factor(Model, batch);
            return pencil.Item.IsAccurate(Model, batch);
        });
        set => _isAccurate = value;
    }

    /// <summary>
    /// For each point and each input bus, the angles of the output buses for 1 MW. It is empty for a point that is not sampled,
    /// or has not been asked for.
    /// </summary>
    public Complex[][][] Angles { get; }

    /// <summary>Adds every point of the contour at which the response is sampled, or with no inputs every point.</summary>
    public Sweep Completed()
    {
        LogDeterminants([.. Enumerable.Range(0, Contour.Points.Length)
            .Where(place => Inputs.Length == 0 || Contour.IsSampled(Contour.Points[place])).Select(place => (double)place)]);
        return this;
    }

    /// <summary>ln det(s·E − J) at some places along the contour. Those of its own points are kept, with their angles.</summary>
    public Complex[] LogDeterminants(double[] places)
    {
        int[] fresh = [.. places.Where(double.IsInteger).Select(place => (int)place).Where(k => _logDeterminants[k] is null)];
        foreach (var batch in fresh.Chunk(ComplexLanes.Count))
        {
            using var pencil = _pencils.Borrow();
            Solve(pencil.Item, batch);
        }
        var between = new Queue<Complex>(
            Pencil.LogDeterminants(Model, _pencils, [.. places.Where(place => !double.IsInteger(place)).Select(Contour.At)]));
        return Array.ConvertAll(places, place =>
            double.IsInteger(place) ? _logDeterminants[(int)place]!.Value : between.Dequeue());
    }

    /// <summary>For each of any points and each input bus, the angles of the output buses for 1 MW.</summary>
    public Complex[][][] AnglesAt(Complex[] points) =>
    [
        .. points.Chunk(ComplexLanes.Count).SelectMany(batch =>
        {
            using var pencil = _pencils.Borrow();
            pencil.Item.Factor(Model, batch, _steps);
            return AnglesOf(pencil.Item, batch.Length);
        }),
    ];

    /// <summary>Factors at some of the contour's points, one to a lane.</summary>
    private void Solve(Pencil pencil, int[] batch)
    {
        var points = Array.ConvertAll(batch, k => Contour.Points[k]);
        pencil.Factor(Model, points, _steps);
        foreach (var (k, logarithm) in batch.Zip(pencil.LogDeterminants(batch.Length))) _logDeterminants[k] = logarithm;
        if (!points.Any(Contour.IsSampled)) return;
        foreach (var (k, angles) in batch.Zip(AnglesOf(pencil, batch.Length)))
        {
            if (Contour.IsSampled(Contour.Points[k])) Angles[k] = angles;
        }
    }

    /// <summary>The response at each of the first points at which a pencil is factored.</summary>
    private Complex[][][] AnglesOf(Pencil pencil, int count)
    {
        var angles = Array.ConvertAll(Inputs, bus =>
        {
            pencil.Load(bus, Model.Input(bus), _steps);
            pencil.Solve(_steps);
            return Array.ConvertAll(Outputs, output => pencil.AngleAt(Model, output));
        });
        return [.. Enumerable.Range(0, count).Select(lane =>
            Array.ConvertAll(angles, column => Array.ConvertAll(column, angle => angle[lane])))];
    }
}
