using System.Net;
using System.Net.Sockets;
using GridResilience.Pmu.Frames;

namespace GridResilience.Pmu.Streams;

/// <summary>
/// Reads one stream. It asks for the configuration, turns the data on, asks again when the configuration changes, and connects
/// again whenever the source fails or falls silent. Its waits are for the network, so they follow the system's clock.
/// </summary>
internal sealed class PmuClient(PmuAddress address)
{
    /// <summary>The wait before connecting again starts at the first, and doubles up to the second.</summary>
    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(0.25), LastRetry = TimeSpan.FromSeconds(5);

    /// <summary>A source that sends unasked repeats its configuration once a minute.</summary>
    private static readonly TimeSpan UnsolicitedTimeout = TimeSpan.FromSeconds(70);

    private readonly byte[] _buffer = new byte[FrameLimits.FrameBytes];
    private long _dataFrames;

    public FaultCounts Faults { get; } = new();

    /// <summary>How long a source may send no data frame, beyond the spacing of its frames, before it counts as lost.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>Hands on each data frame, with those that carry a fault, until it is cancelled.</summary>
    public async Task RunAsync(Action<DataFrame> receive, CancellationToken cancellation)
    {
        for (var retry = FirstRetry; ; retry = retry * 2 < LastRetry ? retry * 2 : LastRetry)
        {
            var before = _dataFrames;
            Faults.Add(StreamFault.ConnectionLost, await ReadUntilLostAsync(receive, cancellation));
            if (_dataFrames > before) retry = FirstRetry;
            await Task.Delay(retry, cancellation);
        }
    }

    /// <summary>Gives the cause of the loss.</summary>
    private async Task<string> ReadUntilLostAsync(Action<DataFrame> receive, CancellationToken cancellation)
    {
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        silence.CancelAfter(address.Transport == Transport.UdpListen ? UnsolicitedTimeout : Timeout);
        var (reader, refusedBefore) = (new FrameReader(Faults, address.IdCode), Refusals);
        string Because(string cause) => Refusals > refusedBefore ? $"{cause} {Faults.LastCause}" : cause;
        try
        {
            using var socket = await OpenAsync(silence.Token);
            try
            {
                await ConverseAsync(socket, reader, receive, silence);
            }
            finally
            {
                // Over UDP a source cannot tell that its client has gone.
                if (address.Transport == Transport.Udp) socket.Send(BytesOf(Command.Stop), SocketFlags.None, out _);
                reader.Read([], isEnd: true);
            }
            return Because("The source closed the connection.");
        }
        catch (SocketException fault)
        {
            return fault.Message.TrimEnd('.') + ".";
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return Because(reader.NeedsConfiguration
                ? Invariant($"No configuration came for id code {address.IdCode}.")
                : "The source sends no data.");
        }
    }

    private long Refusals => Faults[StreamFault.Malformed] + Faults[StreamFault.PastLimit];

    private async Task<Socket> OpenAsync(CancellationToken cancellation)
    {
        SocketException? refusal = null;
        var hosts = IPAddress.TryParse(address.Host, out var literal) ? [literal]
            : await Dns.GetHostAddressesAsync(address.Host, cancellation);
        // Over UDP nothing shows which of a name's addresses answers, and most PMUs have only IPv4.
        foreach (var host in hosts.OrderBy(host => host.AddressFamily != AddressFamily.InterNetwork))
        {
            var socket = address.Transport == Transport.Tcp
                ? new Socket(host.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true }
                : new Socket(host.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            try
            {
                if (address.Transport == Transport.UdpListen) socket.Bind(new IPEndPoint(host, address.Port));
                else await socket.ConnectAsync(host, address.Port, cancellation);
                return socket;
            }
            catch (Exception fault)
            {
                socket.Dispose();
                refusal = fault as SocketException;
                if (refusal is null) throw;
            }
        }
        throw refusal ?? new SocketException((int)SocketError.HostNotFound);
    }

    private async Task ConverseAsync(Socket socket, FrameReader reader, Action<DataFrame> receive,
        CancellationTokenSource silence)
    {
        async Task SendAsync(Command command)
        {
            if (address.Transport != Transport.UdpListen) await socket.SendAsync(BytesOf(command), silence.Token);
        }
        var (isStarted, requests) = (false, 0);
        Task<int>? arrival = null;
        Task? requestLapses = null;
        while (true)
        {
            if (!reader.NeedsConfiguration) (requests, requestLapses) = (0, null);
            else if (requestLapses is null or { IsCompleted: true })
            {
                // Every device has configuration 2, unless its stream is too large for one frame.
                await SendAsync(requests++ % 2 == 0 ? Command.SendConfiguration2 : Command.SendConfiguration3);
                requestLapses = Task.Delay(Timeout / 5, CancellationToken.None);
            }
            arrival ??= socket.ReceiveAsync(_buffer, silence.Token).AsTask();
            if (requestLapses is not null && await Task.WhenAny(arrival, requestLapses) != arrival) continue;
            var count = await arrival;
            arrival = null;
            if (count == 0 && address.Transport == Transport.Tcp) return;
            foreach (var frame in reader.Read(_buffer.AsSpan(0, count), isEnd: address.Transport != Transport.Tcp)
                .OfType<DataFrame>())
            {
                _dataFrames++;
                if (frame.Fault != StreamFault.ConfigurationChanged)
                    silence.CancelAfter(Timeout + TimeSpan.FromSeconds(1 / frame.Configuration.FramesPerSecond));
                receive(frame);
            }
            if (isStarted || reader.NeedsConfiguration) continue;
            await SendAsync(Command.Start);
            isStarted = true;
        }
    }

    private byte[] BytesOf(Command command) =>
        FrameWriter.Write(new CommandFrame(address.IdCode, TimeStamp.Of(DateTimeOffset.UtcNow, 1), command))[0];
}
