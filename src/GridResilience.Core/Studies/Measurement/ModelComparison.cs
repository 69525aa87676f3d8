using System.Numerics;
using GridResilience.Measurement;

namespace GridResilience.Studies;

/// <summary>A measured mode beside the model's.</summary>
/// <param name="Measured">From the data.</param>
/// <param name="Model">Null if the model has no such mode.</param>
/// <param name="ModalAssurance">
/// Of their shapes, from 0 to 1: the modal assurance criterion. Null if under two channels have a bus.
/// </param>
/// <param name="Agrees">Null if the data or the model cannot say.</param>
internal sealed record ModePair(IdentifiedMode Measured, ModelMode? Model, double? ModalAssurance, bool? Agrees);

/// <summary>Whether the grid swings as its model says.</summary>
/// <param name="Pairs">One for each measured mode, in their order.</param>
/// <param name="Unseen">The model's modes that the data does not show, the least damped first.</param>
/// <param name="IsControlled">Whether the model runs a design's schedule.</param>
/// <param name="Warnings">What limits the comparison.</param>
internal sealed record ModelComparison(
    ImmutableArray<ModePair> Pairs, ImmutableArray<ModelMode> Unseen, bool IsControlled, ImmutableArray<string> Warnings)
{
    /// <summary>
    /// What a model may be off by, beyond the measurement's own error: in damping ratio, and as a share of the frequency.
    /// </summary>
    public const double DampingTolerance = 0.01, HzTolerance = 0.05;

    /// <summary>
    /// Two modes are not the same if their frequencies are further apart as a share, or their shapes less alike.
    /// </summary>
    private const double ReachShare = 0.25, LeastAssurance = 0.5;

    /// <summary>An interval that reaches further to each side than this, in damping ratio, confirms nothing.</summary>
    private const double WidestHalfInterval = 0.04;

    /// <summary>False if any mode disagrees, true if none does and one agrees, and null if the data decides nothing.</summary>
    public bool? Agrees => Pairs.Any(pair => pair.Agrees == false) ? false : Pairs.Any(pair => pair.Agrees == true) ? true : null;

    public static ModelComparison Of(ModeFindings findings, ModelModes model)
    {
        var candidates = (
            from measured in findings.Modes
            from expected in model.Modes
            let apart = Math.Abs(measured.Hz / expected.Hz - 1)
            where apart <= ReachShare
            let assurance = ModalAssurance(measured, expected, findings.Screened.Channels)
            where !(assurance < LeastAssurance)
            // A tenth of the frequency weighs as much as a third of the modal assurance. Damping only breaks ties.
            orderby apart / 0.1 + 3 * (1 - (assurance ?? 1)) + Math.Abs(measured.Damping - expected.Damping)
            select new ModePair(measured, expected, assurance, Judge(measured, expected.Hz, expected.Damping))).ToList();
        var pairs = new List<ModePair>();
        foreach (var pair in candidates)
        {
            if (!pairs.Exists(each => each.Measured == pair.Measured || each.Model == pair.Model)) pairs.Add(pair);
        }
        // A large model lists only its weak modes, so it may well have a measured one that is better damped.
        bool WouldBeListed(IdentifiedMode mode) =>
            mode.DampingHigh + DampingTolerance < (model.CompleteUnder ?? IdentifiedMode.MostDamping);
        // The shapes of close modes mix in a fit, so one that has the figures of a model's mode may be that mode.
        bool MayBeMixed(IdentifiedMode mode) => pairs.Exists(pair => pair.Measured.IsWithinBandwidthOf(mode))
            && model.Modes.Any(expected => Allows(mode, expected.Hz, expected.Damping, IdentifiedMode.Errors95));
        ModePair Alone(IdentifiedMode mode) => new(mode, null, null, WouldBeListed(mode) && !MayBeMixed(mode) ? false : null);
        return new(
            [.. findings.Modes.Select(mode => pairs.Find(pair => pair.Measured == mode) ?? Alone(mode))],
            [.. model.Modes.Except(pairs.Select(pair => pair.Model!)).Where(mode => mode.Damping < IdentifiedMode.MostDamping)],
            model.PeriodSeconds is not null,
            [
                .. model.Warnings,
                .. pairs.Exists(pair => pair.ModalAssurance is null)
                    ? ["The modes were matched by frequency alone. For their shapes, name the buses of two or more frequencies, "
                        + "speeds or angles with `Columns`."]
                    : Array.Empty<string>(),
            ]);
    }

    /// <summary>Whether a model's figures lie within the tolerances and so many standard errors of a measured mode.</summary>
    public static bool Allows(IdentifiedMode measured, double hz, double damping, double errors) =>
        damping >= measured.Bound(-errors) - DampingTolerance && damping <= measured.Bound(errors) + DampingTolerance
        && Math.Abs(measured.Hz - hz) <= HzTolerance * hz + errors * measured.HzError;

    private static bool? Judge(IdentifiedMode measured, double hz, double damping) =>
        !Allows(measured, hz, damping, IdentifiedMode.Errors95) ? false
        : measured.DampingHigh - measured.DampingLow > 2 * WidestHalfInterval ? null
        : true;

    /// <summary>Gives how alike two mode shapes are, over the channels that the model has.</summary>
    private static double? ModalAssurance(IdentifiedMode measured, ModelMode expected, ImmutableArray<MeterChannel> channels)
    {
        var known = channels.Select((channel, c) => (Model: expected.InChannel(channel), Data: measured.Shape[c]))
            .Where(each => each.Model is not null).ToArray();
        Complex[] a = [.. known.Select(each => each.Model!.Value)], b = [.. known.Select(each => each.Data)];
        return known.Length < 2 ? null : IdentifiedMode.ModalAssurance(a, b);
    }
}
