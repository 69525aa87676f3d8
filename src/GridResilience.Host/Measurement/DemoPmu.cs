using System.Net;
using System.Numerics;
using GridResilience.Host.Feeds;
using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;
using GridResilience.Pmu.Frames;
using GridResilience.Pmu.Streams;
using MathNet.Numerics.Distributions;

namespace GridResilience.Host.Measurement;

/// <summary>
/// Made-up PMUs of one of the demo's grids, served on loopback. Their clock runs ten times as fast as the real one. Their one
/// swing has the damping that the latest verdict gives, except where the script says otherwise.
/// </summary>
internal sealed class DemoPmu(PmuServer server, GridRegistry registry, TimeProvider clock) : IServiceLoop
{
    private const int Rate = 30, Speed = 10, FramesATick = 15;

    /// <summary>The script repeats after this many of the PMUs' seconds. The times below are within it.</summary>
    private const double ScriptSeconds = 6000;

    private const double ForcedFrom = 600, ForcedTo = 1100, ForcedHz = 0.72;

    /// <summary>
    /// Meanwhile the grid has these shares of the model's damping for the fallback, with its links and without.
    /// </summary>
    private const double WeakFrom = 1500, WeakTo = 3600, WeakWithLinks = 0.5, WeakWithout = 0.15;

    private const double SilentFrom = 5400, SilentTo = 5650;

    /// <summary>The sizes in Hz of the swing, of the forced oscillation and of each sensor's noise.</summary>
    private const double SwingHz = 0.002, ForcingHz = 0.003, NoiseHz = 0.0002;

    /// <summary>Each PMU's bus, and its part in the swing.</summary>
    private static readonly (long Bus, double Part)[] Places = [(1, 0.8), (2, 0.6), (3, -1), (4, -0.9)];

    public static PmuServer Listen() => new(Transport.Tcp, new(IPAddress.Loopback, 0), idCode: 1, new(
        [.. Places.Select(place => new PmuConfiguration(
            Invariant($"Bus {place.Bus}"), (ushort)place.Bus, NumberFormats.FloatFrequency, NominalHz: 60, Phasors: []))], Rate));

    public static IEnumerable<KeyValuePair<string, string?>> Settings(PmuServer server)
    {
        var group = $"{SettingsReader.Section}:Grids:{DemoSource.Measured.Name}:Pmu";
        return Places.Select((place, k) => (Invariant($"{group}:Channels:{k}"), Invariant($"Bus {place.Bus}=@{place.Bus}")))
            .Append(($"{group}:Streams:0", server.Address.ToString()))
            .Select(setting => new KeyValuePair<string, string?>(setting.Item1, setting.Item2));
    }

    public async Task RunAsync(CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds((double)FramesATick / (Rate * Speed)), clock);
        var (noise, start, swing, frame) = (new Normal(0, 1, new Random(1)), clock.GetUtcNow(), Complex.Zero, 0L);
        while (await timer.WaitForNextTickAsync(stopping))
        {
            var phase = (double)frame / Rate % ScriptSeconds;
            var pole = Complex.Exp(PoleAt(phase) / Rate);
            for (var k = 0; k < FramesATick; k++, frame++)
            {
                swing = pole * swing + new Complex(0, Math.Sqrt(2 * (1 - pole.Magnitude * pole.Magnitude)) * noise.Sample());
                var forcing = phase is >= ForcedFrom and < ForcedTo ? ForcingHz * double.SinPi(2 * ForcedHz * frame / Rate) : 0;
                if (phase is >= SilentFrom and < SilentTo) continue;
                server.Publish(TimeStamp.Of(start.AddSeconds((double)frame / Rate), 1_000_000),
                [
                    .. Places.Select(place => new PmuSample(
                        default, [], 60 + SwingHz * place.Part * swing.Real + forcing / place.Bus + NoiseHz * noise.Sample())),
                ]);
            }
        }
    }

    /// <summary>Until there is a verdict, the swing is that of the bundled case with no control.</summary>
    private Complex PoleAt(double phase)
    {
        const double openHz = 1.05, openDamping = 0.046;
        if (registry.Find(DemoSource.Measured.Name) is not { Verdict.Damping.SwitchedModes: [var weakest, ..] } status)
            return 2 * Math.PI * openHz * new Complex(-openDamping, 1);
        var expected = Expectation.Of(status);
        var damping = phase is >= WeakFrom and < WeakTo
            ? expected.InFallback * (expected.LinksOn ? WeakWithLinks : WeakWithout)
            : expected.Damping;
        return 2 * Math.PI * weakest.Hz * new Complex(-(damping > 0 ? damping.Value : openDamping), 1);
    }
}
