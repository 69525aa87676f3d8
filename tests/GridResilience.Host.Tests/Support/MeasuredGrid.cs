using GridResilience.Host.Measurement;
using GridResilience.Host.Tracking;
using GridResilience.Pmu.Frames;

namespace GridResilience.Host.Tests.Support;

/// <summary>
/// A service whose grid swings at 0.6 Hz, with a damping that depends on whether its links are on. The frames go straight to the
/// meter, and the test makes it look, so that days pass quickly and the same way each time.
/// </summary>
internal sealed class MeasuredGrid : IAsyncDisposable
{
    public const double Hz = 0.6, InFallback = 0.05;
    private const int Rate = 5;

    private static readonly Configuration Stream = new(
        [.. "North South".Split(' ').Select(name => new PmuConfiguration(name, 1, NumberFormats.FloatFrequency, 60, []))], Rate);

    private readonly string[] _settings;

    private MeasuredGrid(int seed, string[] settings)
    {
        Swings = new(seed, [(Hz, InFallback)], Stream.Pmus.Length, Rate);
        // Nothing connects to this address.
        _settings = ["StaleSeconds=31000000", "Grids:north:Pmu:Streams:0=tcp://127.0.0.1:4712/1",
            .. settings.Select(setting => "Grids:north:Pmu:" + setting)];
        Service.Adjust = builder => builder.Services.Remove(
            builder.Services.Single(one => one.ServiceType == typeof(IServiceLoop) && one.ImplementationFactory is not null));
    }

    public Service Service { get; } = new();

    public HttpClient Http => Service.Http;

    public SimulatedSwings Swings { get; }

    /// <summary>The real damping ratios.</summary>
    public (double WithLinks, double Without) Damping { get; set; }

    public bool IsSilent { get; set; }

    public bool LinksOn => Service.Part<GridRegistry>().Find(Api.Grid)!.InForce is { Fallback: false };

    /// <summary>A verdict that gives this damping under the schedule, and 5% in the fallback.</summary>
    public static Judgement Verdict(double switched) => ScriptedStudies.Secure with
    {
        FallbackGain = ControlGain.Local,
        Damping = new(0.04, true, new(0.045, Hz, "intact"), new(InFallback, Hz, "intact"), new(switched, Hz, "intact"))
        { OpenModes = [new(Hz, 0.045)], SwitchedModes = [new(Hz, switched)], IntactInFallback = InFallback },
    };

    /// <summary>The grid starts as its model says.</summary>
    public static async Task<MeasuredGrid> Started(int seed, double switched, params string[] settings)
    {
        var grid = new MeasuredGrid(seed, settings) { Damping = (switched, InFallback) };
        (grid.Service.Studies.NewDesign, grid.Service.Studies.Verdict) = (() => Verdict(switched), _ => Verdict(switched));
        await grid.Service.Start(grid._settings);
        await grid.Http.Run(Cases.Variant(1));
        return grid;
    }

    public async Task Restart()
    {
        await Service.Start(_settings);
        await Http.Settled();
    }

    /// <summary>Lets so many minutes pass, or fewer if a condition comes true. Gives the minutes that it took.</summary>
    public double? Run(double minutes, Func<bool>? until = null, int stepSeconds = 5)
    {
        var (meters, start) = (Service.Part<Meters>(), Swings.Seconds);
        while (Swings.Seconds - start < 60 * minutes - 1e-6)
        {
            Swings.Modes = [(Hz, LinksOn ? Damping.WithLinks : Damping.Without)];
            // Unlike Advance, this does not run the timers of the other loops four times for each second.
            Service.Clock.AdjustTime(Service.Clock.GetUtcNow().AddSeconds(stepSeconds));
            for (var k = 0; k < stepSeconds * Rate; k++)
            {
                var time = TimeStamp.Of(Service.Noon.AddSeconds(Swings.Seconds), Stream.TimeBase);
                var frame = new DataFrame(1, time, Stream, [.. Swings.Next().Select(hz => new PmuSample(default, [], hz))]);
                if (!IsSilent) meters.All[Api.Grid].Feeds[0].Receive(frame);
            }
            meters.Look(Api.Grid, CancellationToken.None);
            Service.Part<GridRegistry>().CatchUp();
            if (until?.Invoke() == true) return (Swings.Seconds - start) / 60;
        }
        return null;
    }

    public ValueTask DisposeAsync() => Service.DisposeAsync();
}
