using GridResilience.Host.Tracking;

namespace GridResilience.Host.Measurement;

/// <summary>Which gains are on, and what the latest verdict says of the intact grid under them.</summary>
/// <param name="LinksOn">False in a fallback, and with no design.</param>
/// <param name="Modes">The least damped ones; none where the verdict does not list them for these gains.</param>
/// <param name="Damping">The least damping ratio under these gains.</param>
/// <param name="InFallback">That under the fallback.</param>
internal sealed record Expectation(bool LinksOn, ImmutableArray<ModeFigure> Modes, double? Damping, double? InFallback)
{
    public static Expectation Of(GridStatus status)
    {
        var figures = status.InForce is null ? status.Grid.Damping : status.Verdict?.Damping;
        var (linksOn, fallback) = (status.InForce is { Fallback: false }, figures?.IntactInFallback);
        if (status.InForce is { Fallback: true, FallbackGain: not ControlGain.Off }) return new(false, [], fallback, fallback);
        var modes = (linksOn ? figures?.SwitchedModes : figures?.OpenModes) ?? [];
        return new(linksOn, modes, modes.Min(mode => (double?)mode.Ratio), fallback);
    }
}
