namespace GridResilience.Switching;

/// <summary>The real parts of the eigenvalues of A and B on one shared mode, in 1/s.</summary>
internal readonly record struct ModePair(double A, double B)
{
    public double At(double share) => share * A + (1 - share) * B;
}

/// <summary>The linear program in k: minimise the largest k·λᵢ + (1−k)·μᵢ, a convex polyline.</summary>
internal static class BestShare
{
    /// <summary>Values this close are equal, and the least k wins.</summary>
    public const double Tie = 1e-9;

    public static double Abscissa(ModePair[] modes, double share) => modes.Max(mode => mode.At(share));

    /// <summary>Walks along the polyline from the least share, corner by corner, for as long as it falls.</summary>
    public static double Of(ModePair[] modes, double minShare, double maxShare)
    {
        var (share, best) = (minShare, minShare);
        var top = modes.MaxBy(mode => mode.At(minShare));
        while (share < maxShare && top.A < top.B)
        {
            var (corner, next) = (maxShare, top);
            foreach (var mode in modes)
            {
                var steeper = mode.A - mode.B - (top.A - top.B);
                if (steeper > 0 && (top.B - mode.B) / steeper < corner) (corner, next) = ((top.B - mode.B) / steeper, mode);
            }
            (share, top) = (Math.Max(share, corner), next);
            if (Abscissa(modes, share) < Abscissa(modes, best) - Tie) best = share;
        }
        return best;
    }
}
