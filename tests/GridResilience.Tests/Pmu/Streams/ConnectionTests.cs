using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using GridResilience.Pmu.Frames;
using GridResilience.Pmu.Streams;
using static GridResilience.Tests.Pmu.Samples;

namespace GridResilience.Tests.Pmu;

/// <summary>The client and the server, on loopback.</summary>
public sealed class ConnectionTests : IDisposable
{
    private readonly CancellationTokenSource _ending = new();
    private readonly ConcurrentQueue<DataFrame> _received = [];
    private int _frame;

    public void Dispose()
    {
        _ending.Cancel();
        _ending.Dispose();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_client_follows_a_change_of_configuration_and_a_restart_of_its_source(bool overTcp)
    {
        var (transport, port) = (overTcp ? Transport.Tcp : Transport.Udp, 0);
        PmuClient client;
        await using (var server = new PmuServer(transport, new(IPAddress.Loopback, 0), IdCode, One()))
        {
            // A client that gave up during a stall would fetch the new configuration without having seen the flag.
            (client, port) = (Started(PmuAddress.Parse(server.Address.ToString()), timeoutSeconds: 10), server.Address.Port);
            await PublishUntil(server, () => Newest(frame => frame.Configuration.Pmus[0].Station == "North"));
            // The frames keep their size, so only the flag tells that every voltage has a new scale.
            server.Reconfigure(
                new([Station("Renamed", NumberFormats.None) with { Phasors = [new("VA", false, 20), new("I1", true)] }], 50));
            await PublishUntil(server, () => Newest(frame => frame.Configuration.Pmus[0].Station == "Renamed"));
        }
        await using var again = new PmuServer(transport, new(IPAddress.Loopback, port), IdCode, One(NumberFormats.FloatPhasors));
        await PublishUntil(again, () => Newest(frame => frame.Configuration.Pmus[0].Format == NumberFormats.FloatPhasors));
        Assert.All(_received.Where(frame => frame.IsUsable(0)),
            frame => Assert.Equal(130_000, frame.Samples[0].Phasors[0].Magnitude, 15.0));
        Assert.True(client.Faults[StreamFault.ConnectionLost] > 0 && client.Faults[StreamFault.ConfigurationChanged] > 0);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_stream_too_large_for_configuration_2_is_read_by_configuration_3(bool overTcp)
    {
        var large = new Configuration([.. Enumerable.Repeat(Station("North", NumberFormats.None), 240)], 50);
        await using var server =
            new PmuServer(overTcp ? Transport.Tcp : Transport.Udp, new(IPAddress.Loopback, 0), IdCode, large);
        Started(server.Address);
        await PublishUntil(server, () => Newest(frame => frame.Samples.Length == 240), pmus: 240);
    }

    [Fact]
    public async Task A_source_that_sends_unasked_is_heard()
    {
        using var source = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        int port;
        using (var free = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0))) port = ((IPEndPoint)free.Client.LocalEndPoint!)
            .Port;
        Started(PmuAddress.Parse($"udp://127.0.0.1:{port}/{IdCode}?listen"));
        await Until(() =>
        {
            source.Send([.. Described(One()), .. Data(_frame++)], new IPEndPoint(IPAddress.Loopback, port));
            return Newest(_ => true);
        });
    }

    [Fact]
    public async Task The_server_answers_each_command_and_never_waits_for_a_client_that_does_not_read()
    {
        await using var server = new PmuServer(Transport.Tcp, new(IPAddress.Loopback, 0), IdCode, One()) { Header = "Hello" };
        using var client = new TcpClient("127.0.0.1", server.Address.Port);
        void Send(Command command, ushort idCode = IdCode) =>
            client.GetStream().Write(FrameWriter.Write(new CommandFrame(idCode, At(0), command))[0]);
        Send(Command.SendHeader, idCode: 1);
        foreach (var command in Enum.GetValues<Command>()) Send(command);
        var (reader, frames, buffer) = (new FrameReader(new()), new List<Frame>(), new byte[4096]);
        while (frames.Count < 4) frames.AddRange(reader.Read(buffer.AsSpan(0, client.GetStream().Read(buffer))));
        Assert.Equal(["Hello", "Configuration1", "Configuration2", "Configuration3"],
            frames.Select(frame => frame is HeaderFrame header ? header.Text : ((ConfigurationFrame)frame).Type.ToString()));
        Assert.Equal((1, 1), (server.Receivers, server.Faults[StreamFault.OtherIdCode]));
        for (var k = 0; k < 200_000; k++) server.Publish(At(k), [Sample()]);
        Send(Command.Stop);
        await Until(() => server.Receivers == 0);
    }

    [Fact]
    public async Task A_wrong_id_code_is_named_as_the_cause()
    {
        await using var server = new PmuServer(Transport.Tcp, new(IPAddress.Loopback, 0), IdCode, One());
        var client = Started(server.Address with { IdCode = 9 });
        await Until(() => client.Faults.LastCause == "No configuration came for id code 9.");
    }

    [Fact]
    public async Task Measure_records_a_live_stream_by_the_streams_own_clock()
    {
        var stations =
            Enumerable.Range(1, 4).Select(k => new PmuConfiguration($"PMU {k}", 1, NumberFormats.FloatFrequency, 60, []));
        await using var server = new PmuServer(Transport.Tcp, new(IPAddress.Loopback, 0), IdCode, new([.. stations], 50));
        var measuring =
            Task.Run(() => Tool.Json("measure", server.Address.ToString(), "--to", "19", "--columns", "PMU 4=ignore"));
        await Until(() => server.Receivers == 1);
        var grid = new SimulatedSwings(1, [(0.7, 0.05)], rate: 50);
        for (var k = 0; k < 1000; k++)
        {
            if (k == 100) grid.Kick(300);
            server.Publish(At(k), [.. grid.Next().Select(hz => new PmuSample(default, [], hz))]);
        }
        var document = await measuring;
        Assert.Equal((950, 3), (document.Number("input.frames"), document.Number("input.channels")));
        Assert.Equal(0.05, document.At("modes")[0].Number("damping"), 0.002);
    }

    [Theory]
    [InlineData("tcp://127.0.0.1/1")]
    [InlineData("tcp://127.0.0.1:4712")]
    [InlineData("tcp://127.0.0.1:4712/70000")]
    [InlineData("http://127.0.0.1:4712/1")]
    public void A_bad_address_is_refused_before_anything_is_opened(string address) =>
        Assert.Contains("tcp://HOST:PORT/IDCODE", Assert.Throws<InputException>(() => PmuAddress.Parse(address)).Message);

    private static async Task Until(Func<bool> condition)
    {
        for (var watch = Stopwatch.StartNew(); !condition(); await Task.Delay(10)) Assert.True(watch.Elapsed.TotalSeconds < 60);
    }

    private bool Newest(Func<DataFrame, bool> test) => _received.LastOrDefault() is { } frame && frame.IsUsable(0) && test(frame);

    private Task PublishUntil(PmuServer server, Func<bool> condition, int pmus = 1) => Until(() =>
    {
        server.Publish(At(_frame++), [.. Enumerable.Repeat(Sample(), pmus)]);
        return condition();
    });

    private PmuClient Started(PmuAddress address, double timeoutSeconds = 1)
    {
        var client = new PmuClient(address) { Timeout = TimeSpan.FromSeconds(timeoutSeconds) };
        _ = client.RunAsync(_received.Enqueue, _ending.Token);
        return client;
    }
}
