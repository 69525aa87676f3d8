using System.Numerics;
using GridResilience.Measurement;
using GridResilience.Studies;

namespace GridResilience.Pmu;

/// <summary>A mode as the data shows it.</summary>
public sealed class MeasuredMode
{
    private readonly IdentifiedMode _mode;
    private readonly ModePair? _pair;

    internal MeasuredMode(IdentifiedMode mode, ModePair? pair) => (_mode, _pair) = (mode, pair);

    /// <summary>Its frequency.</summary>
    public double Hz => _mode.Hz;

    /// <summary>Its damping ratio as a fraction; negative if it grows.</summary>
    public double Damping => _mode.Damping;

    /// <summary>The lower end of that ratio's 95% interval.</summary>
    public double DampingLow => _mode.DampingLow;

    /// <summary>The upper end.</summary>
    public double DampingHigh => _mode.DampingHigh;

    /// <summary>Its amplitude and phase in each of <see cref="GridMeasurement.Channels"/>, with 1 in the largest.</summary>
    public ImmutableArray<Complex> Shape => IdentifiedMode.Normalised(_mode.Shape);

    /// <summary>The frequency of the model's mode that matches it; null if none does, or no model was given.</summary>
    public double? ModelHz => _pair?.Model?.Hz;

    /// <summary>That mode's damping ratio.</summary>
    public double? ModelDamping => _pair?.Model?.Damping;

    /// <summary>Whether the model has this mode, with figures that the data allows; null if that is undecided.</summary>
    public bool? AgreesWithModel => _pair?.Agrees;
}

/// <summary>An oscillation that lasts: a forced one, or a mode with no damping at all.</summary>
public sealed class ForcedOscillation
{
    private readonly ForcedEstimate _forced;

    internal ForcedOscillation(ForcedEstimate forced) => _forced = forced;

    /// <summary>Its frequency.</summary>
    public double Hz => _forced.Hz;

    /// <summary>When it starts, to within a few seconds, or the start of the data.</summary>
    public double FromSeconds => _forced.During.From;

    /// <summary>When it ends, or the end of the data.</summary>
    public double ToSeconds => _forced.During.To;

    /// <summary>Its mean amplitude in the channel that has most of it, in that channel's unit. An angle's is in Hz.</summary>
    public double Amplitude => _forced.Shape.Max(part => part.Magnitude);

    /// <summary>Its amplitude and phase in each of <see cref="GridMeasurement.Channels"/>, with 1 in the largest.</summary>
    public ImmutableArray<Complex> Shape => IdentifiedMode.Normalised(_forced.Shape);
}

/// <summary>What a recording shows of a grid's oscillations.</summary>
public sealed class GridMeasurement
{
    internal GridMeasurement(MeasurementResult result)
    {
        Result = result;
        Channels = [.. result.Findings.Screened.Channels.Select(channel => channel.Name)];
        Modes = [.. result.Findings.Modes.Select((mode, k) => new MeasuredMode(mode, result.Comparison?.Pairs[k]))];
        Forced = [.. result.Findings.Forced.Select(forced => new ForcedOscillation(forced))];
    }

    /// <summary>Ringdown or ambient.</summary>
    public MeasurementKind Method => (MeasurementKind)Result.Findings.Method;

    /// <summary>The names of the channels that were measured.</summary>
    public ImmutableArray<string> Channels { get; }

    /// <summary>The modes between 0.1 and 2 Hz that the data decides, the least damped first.</summary>
    public ImmutableArray<MeasuredMode> Modes { get; }

    /// <summary>The strongest first. They are kept out of the modes.</summary>
    public ImmutableArray<ForcedOscillation> Forced { get; }

    /// <summary>Why the data decides no mode; null if it decides one.</summary>
    public string? Undecided => Result.Findings.Undecided;

    /// <summary>False if a mode disagrees with the model, true if one agrees and none disagrees, and otherwise null.</summary>
    public bool? AgreesWithModel => Result.Comparison?.Agrees;

    /// <summary>What had to be assumed, mended or left out.</summary>
    public ImmutableArray<string> Warnings => Result.Warnings;

    internal MeasurementResult Result { get; }
}
