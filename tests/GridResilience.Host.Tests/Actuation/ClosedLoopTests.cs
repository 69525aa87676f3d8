using Xunit.Sdk;

namespace GridResilience.Host.Tests;

/// <summary>A grid in real time needs the processors to itself.</summary>
[CollectionDefinition(DisableParallelization = true)]
public sealed class RealTime;

/// <summary>The service, a broker, a controller and a grid in real time, as four processes.</summary>
[Collection(typeof(RealTime))]
public class ClosedLoopTests
{
    /// <summary>A controller rightly turns its gain off after 0.25 s with no frame, which spoils the run's figures.</summary>
    private static readonly TimeSpan LongestStall = TimeSpan.FromSeconds(0.2);

    [Fact]
    public async Task It_damps_a_fault_drops_a_forged_link_and_falls_back_without_a_PMU_and_without_the_service()
    {
        using var watch = new StallWatch();
        try
        {
            await Play();
        }
        catch (XunitException) when (watch.Longest > LongestStall)
        {
            TestContext.Current.TestOutputHelper?.WriteLine($"The machine stalled for {watch.Longest}, so the run is repeated.");
            await Play();
        }
    }

    private static async Task Play()
    {
        using var broker = new Broker();
        await broker.Start();
        var folder = broker.Folder;
        using var service = Child.Serve(folder.PathOf("data"), "--config", folder.Write("gridres.json", Invariant($$"""
            { "GridResilience": { "Delivery": { "Mqtt": { "Host": "127.0.0.1", "Port": {{broker.Port}} } },
              "Grids": { "north": { "LeadSeconds": 2, "LeaseSeconds": 5,
                "Damping": { "Dynamics": "two-area", "Actuators": "8:100", "Contingencies": "branches", "Faults": 1 } } } } }
            """)));
        var port = Ports.Free();
        using var controller = new Child("gridres", "control", "--broker", broker.Url, "--grid", "north", "--bus", "8",
            "--pmu", Invariant($"tcp://127.0.0.1:{port}/1"), "--metrics", "0");
        using var http = await service.Connect();
        await http.Run(Cases.Bundled("two-area"));
        await controller.Says("Design 1: K1 and K2.");
        var design = await http.Get("designs/1");
        long LinkOf(string gain) =>
            design["gainsMwPerHz"]![gain]!.AsArray().Select(row => (long)row![1]!).Single(bus => bus != 8);
        var (forged, other) = (LinkOf("k1"), LinkOf("k2"));

        // The controller has missed its PMUs so far, and takes them back after 10 s.
        using var grid = new Child("gridres", "simulate", "two-area", "--live", Invariant($"{port}"), "--broker", broker.Url,
            "--grid", "north",
            "--actuators", "8:100", "--fault", "7", "--clear", "0.02", "--at", "18", "--duration", "92", "--out",
                folder.PathOf("run"),
            "--link", Invariant($"{forged} forge 0.5 at 0.6 from 32 + {other} loss 1 from 64 to 65"));
        await controller.Says(Invariant($"holds K2: the link from bus {forged} is latched out"));
        await Wait.Until(async () => (await http.Alarms()).Any(alarm => alarm.Text("message").Contains("is latched out")));
        await controller.Says(Invariant($"holds the local gain: the link from bus {Math.Min(forged, other)}"));
        string Gain() => JsonNode.Parse(controller.Output.Last(line => line.Contains("setpoint")))!.Text("gain");
        await Wait.Until(() => Gain() == "local");
        await Wait.Until(() => Gain() == "k2");
        await http.Decide("grids/north/actuators/8/reset");
        await Wait.Until(() => Gain() == "k1");
        service.Kill();
        await controller.Says("Design 1: the local gain, since the lease has ended.");
        await Wait.Until(() => Gain() == "local");
        using var scraper = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        Assert.Contains("gridres_control_leased 0",
            await scraper.GetStringAsync(new Uri(controller.Errors.Single(line => line.Contains("Metrics are at"))
                .Split(' ')[^1])));
        Assert.Equal(0, await grid.Exit());
        await Wait.Until(() => Gain() == "off");

        var lines = await File.ReadAllLinesAsync(folder.PathOf("run/trace.csv"));
        var column = Array.IndexOf(lines[0].Split(','), "speed_1_1");
        double Swing(double from, double to) => lines.Skip(1 + (int)(120 * from)).Take((int)(120 * (to - from)))
            .Select(line => double.Parse(line.Split(',')[column], System.Globalization.CultureInfo.InvariantCulture)).ToArray()
            is var speeds ? speeds.Max() - speeds.Min() : 0;
        Assert.InRange(Swing(60, 64), 0, 0.1 * Swing(38, 42));
        using var meter = new Child("gridres", "measure", folder.PathOf("run/trace.csv"), "--from", "20", "--to", "32", "--kind",
            "ringdown", "--json");
        Assert.Equal(0, await meter.Exit());
        // The mode that is weakest with no control is the one that the control changes, by several points.
        List<(double Hz, double Damping)> Modes(string control) =>
            design["intactModes"]!.List(control).ConvertAll(mode => ((double)mode[0]!, (double)mode[1]!));
        var open = Modes("open").MinBy(mode => mode.Damping);
        var (hz, damping) = Modes("switched").MinBy(mode => Math.Abs(mode.Hz - open.Hz));
        Assert.InRange(damping, open.Damping + 0.03, 1);
        var seen = JsonNode.Parse(string.Concat(meter.Output))!.List("modes").MinBy(mode => Math.Abs((double)mode["hz"]! - hz))!;
        TestContext.Current.TestOutputHelper?.WriteLine(
            $"Verified {hz} Hz and {damping}, measured {seen["hz"]} Hz and {seen["damping"]}");
        Assert.Equal(hz, (double)seen["hz"]!, 0.03);
        Assert.Equal(damping, (double)seen["damping"]!, 0.01);
    }
}
