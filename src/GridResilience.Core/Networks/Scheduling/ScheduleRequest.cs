namespace GridResilience.Networks;

/// <summary>What to ask of a pair of matrices. With neither a share nor dwell times, the best share is chosen.</summary>
internal sealed record ScheduleRequest
{
    public const int MostDwellTimes = 200;

    public double PeriodSeconds { get; init; } = 1;

    public double MinShare { get; init; }

    public double MaxShare { get; init; } = 1;

    public double? Share { get; init; }

    /// <summary>One period, with A and B by turns. It takes the place of the period and the share.</summary>
    public double[]? DwellSeconds { get; init; }

    public double Period => DwellSeconds?.Sum() ?? PeriodSeconds;

    public double? GivenShare =>
        DwellSeconds is { } dwell ? Math.Min(1, dwell.Where((_, i) => i % 2 == 0).Sum() / dwell.Sum()) : Share;

    /// <exception cref="InputException">An option is out of range.</exception>
    public void Validate()
    {
        Limits.Require("--period", PeriodSeconds, 1e-9, 1e9);
        Limits.Require("--min-share", MinShare, 0, 1);
        Limits.Require("--max-share", MaxShare, MinShare, 1);
        Limits.Require("--share", Share, 0, 1);
        if (DwellSeconds is not { } dwell) return;
        if (Share is not null) throw new InputException("--dwell fixes the share. Give --dwell or --share, not both.");
        if (dwell.Length is 0 or > MostDwellTimes || dwell.Length % 2 != 0)
        {
            throw new InputException(
                Invariant($"--dwell has {dwell.Length} times. Give an even number, at most {MostDwellTimes}: ")
                + "seconds on A, on B, on A, and so on.");
        }
        foreach (var seconds in dwell) Limits.Require("each time of --dwell", seconds, 0, 1e9);
        Limits.Require("the sum of --dwell", dwell.Sum(), 1e-9, 1e9);
    }
}
