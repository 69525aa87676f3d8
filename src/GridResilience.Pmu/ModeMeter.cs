using GridResilience.FullModel;
using GridResilience.Grids;
using GridResilience.Measurement;
using GridResilience.Pmu.Recordings;
using GridResilience.Studies;

namespace GridResilience.Pmu;

/// <summary>The kind of data that modes are measured from.</summary>
public enum MeasurementKind
{
    /// <summary>A ringdown if the data has one, and otherwise ambient data.</summary>
    Auto,

    /// <summary>The free response after a disturbance.</summary>
    Ringdown,

    /// <summary>The small swings that changes of load keep up.</summary>
    Ambient,
}

/// <summary>A model to set beside the measurement.</summary>
/// <param name="Grid">The grid as it was while the data was taken.</param>
/// <param name="Dynamics">Its units' models.</param>
/// <param name="Design">The design whose schedule was running; null for no control.</param>
public sealed record MeasuredGrid(Grid Grid, GridDynamics Dynamics, DampingDesign? Design = null);

/// <summary>What to measure.</summary>
public sealed record MeasurementOptions
{
    /// <summary>The method.</summary>
    public MeasurementKind Kind { get; init; }

    /// <summary>Where to start: in a table's own seconds, or from the first sample of dates or of a stream.</summary>
    public double? FromSeconds { get; init; }

    /// <summary>Where to end. A live stream is read until then, or for 600 s.</summary>
    public double? ToSeconds { get; init; }

    /// <summary>
    /// What columns or channels hold, each as <c>NAME=MEANING</c>, <c>NAME=MEANING@BUS</c> or <c>NAME=@BUS</c>, such as
    /// <c>North*=degrees@7</c>. If any is given a meaning to measure, the others are left out.
    /// </summary>
    public ImmutableArray<string> Columns { get; init; } = [];

    /// <summary>Null to compare with no model.</summary>
    public MeasuredGrid? Model { get; init; }

    internal MeterRequest Request => new()
    {
        Kind = (DataKind)Kind,
        During = new(FromSeconds ?? double.NegativeInfinity, ToSeconds ?? double.PositiveInfinity),
    };

    internal List<ColumnRule> Rules => [.. Columns.Select(ColumnRule.Parse)];
}

/// <summary>The job of <c>gridres measure</c>: a grid's modes and forced oscillations, from its measurements.</summary>
public static class ModeMeter
{
    /// <summary>Measures a table, the saved bytes of a C37.118 stream, or a live stream.</summary>
    /// <param name="source">A path, <c>tcp://HOST:PORT/IDCODE</c> or <c>udp://HOST:PORT/IDCODE</c>.</param>
    /// <param name="options">Null for all of the data, by the method that suits it.</param>
    /// <param name="progress">Told of each phase.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The source or an option is at fault, or a column's meaning is in doubt.</exception>
    /// <exception cref="NoSolutionException">The model's power flow has no solution.</exception>
    public static GridMeasurement Measure(
        string source, MeasurementOptions? options = null, IProgress<StudyProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(source);
        var (asked, job) = (options ?? new(), new Job(progress, cancellation));
        return Measure(() => RecordingReader.Read(source, asked.Rules, asked.Request.During, job), asked, job);
    }

    /// <summary>Measures samples in memory. Each name is read as a table's heading is, such as <c>Frequency bus 7</c>.</summary>
    /// <param name="seconds">The time of each sample.</param>
    /// <param name="channels">Each channel's name and its value at each time, with NaN where it is missing.</param>
    /// <param name="options">Null for all of the data, by the method that suits it.</param>
    /// <param name="progress">Told of each phase.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The samples or an option are at fault, or a channel's meaning is in doubt.</exception>
    /// <exception cref="NoSolutionException">The model's power flow has no solution.</exception>
    public static GridMeasurement MeasureSamples(
        IReadOnlyList<double> seconds, IReadOnlyDictionary<string, double[]> channels, MeasurementOptions? options = null,
        IProgress<StudyProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(seconds);
        ArgumentNullException.ThrowIfNull(channels);
        if (seconds.Count == 0 || channels.Count == 0 || !seconds.All(double.IsFinite)
            || channels.Values.Any(each => each.Length != seconds.Count))
            throw new InputException("Give at least one channel, with a value for each of one or more finite times.");
        var asked = options ?? new();
        return Measure(() => TableReader.Read([.. seconds], [.. channels], asked.Rules), asked, new(progress, cancellation));
    }

    /// <summary>The model comes first, so that a fault in it does not waste ten minutes of a live stream.</summary>
    private static GridMeasurement Measure(Func<Recording> read, MeasurementOptions options, Job job)
    {
        if (!Enum.IsDefined(options.Kind) || !(options.Request.During.From < options.Request.During.To))
            throw new InputException("`FromSeconds` must be before `ToSeconds`, and `Kind` one of its values.");
        var model = options.Model is var (grid, dynamics, design) ? ModelModes.Of(grid, dynamics, design, job) : null;
        return new(MeasurementStudy.Run(read(), options.Request, model, job));
    }
}
