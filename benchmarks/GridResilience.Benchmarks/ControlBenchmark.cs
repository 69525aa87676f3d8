using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Numerics;
using GridResilience.FullModel;
using GridResilience.Host;
using GridResilience.Host.Actuation;
using GridResilience.Pmu.Frames;
using GridResilience.Pmu.Streams;

namespace GridResilience.Benchmarks;

/// <summary>
/// How long a controller takes from a frame to its set-point, on 20 streams of 60 frames a second, beside a client that only
/// receives the same frame. Give a broker on loopback, and the seconds to run.
/// </summary>
internal static class ControlBenchmark
{
    private const int Pmus = 20, Rate = 60, WarmSeconds = 15;

    public static int Run(string[] args)
    {
        if (args is not [var url, var length] || !Uri.TryCreate(url, UriKind.Absolute, out var broker) || !broker.IsLoopback
            || !int.TryParse(length, CultureInfo.InvariantCulture, out var seconds) || seconds is < 1 or > 86_400)
        {
            Console.Error.WriteLine("Give mqtt://127.0.0.1:PORT and a number of seconds.");
            return 2;
        }
        return RunAsync(new(broker), seconds).GetAwaiter().GetResult();
    }

    private static async Task<int> RunAsync(BrokerOptions broker, int seconds)
    {
        PmuServer[] servers =
            [.. Enumerable.Range(1, Pmus).Select(bus => new PmuServer(Transport.Tcp, new(IPAddress.Loopback, 0), 1,
            new([new(Invariant($"BUS {bus}"), 1, NumberFormats.FloatPhasors, 60, [new("V")])], Rate)))];
        var (frames, epoch) =
            (Rate * (WarmSeconds + seconds), DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds() + 2));
        long[] sent = new long[frames], received = new long[frames], given = new long[frames], delivered = new long[frames];
        void Note(long[] times, DateTimeOffset time)
        {
            if ((int)Math.Round((time - epoch).TotalSeconds * Rate) is >= 0 and var k && k < frames)
                times[k] = Stopwatch.GetTimestamp();
        }
        var controller =
            new ActuatorController(new(broker, "benchmark", Pmus, [.. servers.Select(server => server.Address.ToString())]))
            {
                OnSetPoint = setPoint =>
                {
                    if (setPoint.Gain is AppliedGain.K1 or AppliedGain.K2) Note(given, setPoint.Time);
                },
            };
        var session = new BrokerSession(broker.Settings(), ["gridres/benchmark/setpoint/+"],
            message => Note(delivered, ServiceJson.Read<SetPointMessage>(message.Payload).Time!.Value), Console.Error.WriteLine);
        using var stop = new CancellationTokenSource();
        Task[] work =
        [
            controller.RunAsync(stop.Token), session.RunAsync(stop.Token),
            new PmuClient(servers[^1].Address)
                .RunAsync(frame => Note(received, DateTimeOffset.UnixEpoch.AddSeconds(frame.Seconds)), stop.Token),
        ];
        var heapBefore = await Task.Factory.StartNew(() =>
        {
            var heap = 0L;
            for (var k = 0; k < frames; k++)
            {
                var time = epoch.AddSeconds((double)k / Rate);
                if (time - DateTimeOffset.UtcNow is { Ticks: > 0 } wait) Thread.Sleep(wait);
                if (k % Rate == Rate / 2) session.Send("gridres/benchmark/schedule", Schedule(epoch, time));
                if (k == Rate * (WarmSeconds - 1)) heap = GC.GetTotalMemory(forceFullCollection: true);
                foreach (var (bus, server) in servers.Index())
                {
                    sent[k] = Stopwatch.GetTimestamp();
                    server.Publish(TimeStamp.Of(time, 1_000_000),
                        [new(default, [Complex.FromPolarCoordinates(1e5, 1e-3 * Math.Sin(4.0 * k / Rate + bus))], 60)]);
                }
            }
            Thread.Sleep(100);
            return heap;
        }, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        var heapAfter = GC.GetTotalMemory(forceFullCollection: true);
        await stop.CancelAsync();
        await Task.WhenAll(work).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        foreach (var server in servers) await server.DisposeAsync();

        Console.WriteLine("From the frame to            median ms  99.9% ms   most ms  within 5 ms");
        foreach (var (name, times) in new[] { ("a client that only reads it", received), ("the set-point", given),
            ("a subscriber of the broker", delivered) })
        {
            double[] ms = [.. Enumerable.Range(Rate * WarmSeconds, Rate * seconds)
                .Select(k => times[k] == 0 ? double.PositiveInfinity
                    : Stopwatch.GetElapsedTime(sent[k], times[k]).TotalMilliseconds).Order()];
            Console.WriteLine(Invariant($"{name,-28}{ms[ms.Length / 2],10:F2}{ms[(int)(0.999 * (ms.Length - 1))],10:F2}")
                + Invariant($"{ms[^1],10:F2}{ms.Count(each => each <= 5) / (double)ms.Length,13:P2}"));
        }
        Console.WriteLine(
            Invariant($"The heap had {heapBefore / 1e6:F2} MB at the start, and {heapAfter / 1e6:F2} MB after {seconds} s."));
        return given[^1] == 0 ? 1 : 0;
    }

    /// <summary>K1 reads the odd buses, and K2 the even ones.</summary>
    private static string Schedule(DateTimeOffset epoch, DateTimeOffset now)
    {
        static string Gain(int first) =>
            string.Join(", ", Enumerable.Range(0, Pmus / 2).Select(k => Invariant($"[{Pmus}, {first + 2 * k}, 100]")));
        return Invariant($$"""
            { "formatVersion": 1, "history": "h", "issuedAt": "{{now:O}}", "validUntil": "{{now.AddSeconds(60):O}}",
              "segments": [{ "designId": 1, "start": "{{epoch:O}}", "epoch": "{{epoch:O}}", "fallbackGain": "local",
                             "cycle": { "periodSeconds": 1, "dwellSeconds": [0.5, 0.5] } }],
              "designs": { "1": { "unit": "MW/Hz", "gains": { "k1": [{{Gain(1)}}], "k2": [{{Gain(2)}}] },
                "actuators": [{ "bus": {{Pmus}}, "ratingMw": 100 }],
                "controller": { "filterSeconds": 0.05, "washoutSeconds": 5, "latencySeconds": 0.1, "fullScaleHz": 0.05 } } } }
            """);
    }
}
