using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Networks;

/// <summary>A user's matrix, checked to be square, finite and within the limits, with the name to use in messages.</summary>
internal sealed record NetworkMatrix(Dense Values, string Name)
{
    /// <summary>The most nodes for a schedule or a robustness analysis.</summary>
    public const int MostNodes = 300;

    /// <summary>The most nodes for a pattern or a design, whose programs have n² rows.</summary>
    public const int MostDesignNodes = 150;

    private const double Largest = 1e50;

    public int Size => Values.Rows;

    /// <exception cref="InputException">The matrix is not square, not finite, or past a limit.</exception>
    public static NetworkMatrix Of(double[,] values, string name, int mostNodes = MostNodes)
    {
        var (rows, columns) = (values.GetLength(0), values.GetLength(1));
        if (rows != columns || rows == 0)
            throw new InputException(
                Invariant($"{name} is {rows}x{columns}. Give a square matrix, with a row and a column for each node."));
        if (rows > mostNodes)
            throw new InputException(
                Invariant($"{name} has {rows} nodes, and the limit of this command is {mostNodes}. Give a smaller network."));
        var matrix = Dense.Of(values);
        if (Array.FindIndex(matrix.Data, x => !(Math.Abs(x) <= Largest)) is >= 0 and var at)
        {
            throw new InputException(Invariant($"{name}: entry ({at / rows + 1}, {at % rows + 1}) is {matrix.Data[at]}. ")
                + "Give finite entries of at most 1e50, in another unit of time if need be.");
        }
        return matrix.MaxAbs() is > 0 and < 1 / Largest
            ? throw new InputException($"{name}: every entry is below 1e-50. Give the matrix in another unit of time.")
            : new NetworkMatrix(matrix, name);
    }

    /// <exception cref="InputException">The two differ in size.</exception>
    public Dense SizedAs(NetworkMatrix partner) =>
        Size == partner.Size ? Values : throw new InputException(
            Invariant(
                $"{Name} is {Size}x{Size}, and {partner.Name} is {partner.Size}x{partner.Size}. Give matrices of one size."));

    /// <exception cref="NoSolutionException">The matrix is not stable.</exception>
    public Dense Stable() =>
        IsStable(Values) ? Values : throw new NoSolutionException(
            Invariant(
                $"{Name} is not stable: its spectral abscissa is {JointSpectrum.Abscissa(Values):G6}, and must be below zero by ")
            + "more than rounding. The model is x' = A x, so for a Laplacian L give A = -(L + K) with a stabilising gain K.");

    /// <summary>A Laplacian's zero eigenvalue can come out as −1e-16, which is not stability.</summary>
    public static bool IsStable(Dense m) =>
        JointSpectrum.Eigenvalues(m) is var values && values[0].Real < -1e-12 * values.Max(value => value.Magnitude);
}
