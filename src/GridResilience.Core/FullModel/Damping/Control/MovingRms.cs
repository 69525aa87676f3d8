namespace GridResilience.FullModel.Damping;

/// <summary>A signal's RMS over the last 5 s and over the 5 s before, brought up to date four times a second.</summary>
internal sealed class MovingRms
{
    /// <summary>A window holds half a cycle of the slowest swing, and a bin half a cycle of the fastest.</summary>
    public const double WindowSeconds = 5, BinSeconds = 0.25;

    private const int Bins = (int)(WindowSeconds / BinSeconds);
    private readonly double[] _meanSquares = new double[2 * Bins];
    private double _sum, _seconds;

    public double Latest { get; private set; }

    public double Earlier { get; private set; }

    public void Add(double value, double stepSeconds) =>
        (_sum, _seconds) = (_sum + value * value * stepSeconds, _seconds + stepSeconds);

    public void CloseBin()
    {
        Array.Copy(_meanSquares, 1, _meanSquares, 0, 2 * Bins - 1);
        (_meanSquares[^1], _sum, _seconds) = (_seconds > 0 ? _sum / _seconds : 0, 0, 0);
        (Earlier, Latest) = (RootMean(_meanSquares.AsSpan(..Bins)), RootMean(_meanSquares.AsSpan(Bins..)));
    }

    private static double RootMean(ReadOnlySpan<double> squares)
    {
        var sum = 0.0;
        foreach (var square in squares) sum += square;
        return Math.Sqrt(sum / squares.Length);
    }
}
