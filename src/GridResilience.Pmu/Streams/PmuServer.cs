using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using GridResilience.Pmu.Frames;

namespace GridResilience.Pmu.Streams;

/// <summary>
/// Serves one stream as a PMU or a concentrator does: it answers commands, and sends data to each client that has turned it on.
/// Publishing never waits for a client. One that falls behind loses its oldest frames.
/// </summary>
internal sealed class PmuServer : IAsyncDisposable
{
    public const int MostClients = 32;

    /// <summary>The frames that may wait for one client: 17 s at 60 a second.</summary>
    private const int Backlog = 1024;

    private readonly ConcurrentDictionary<EndPoint, Client> _clients = new();
    private readonly CancellationTokenSource _stopping = new();
    private readonly Socket _socket;
    private readonly ushort _idCode;
    private readonly Task _listening;
    private volatile Configuration _configuration;
    private volatile int _announcements;

    /// <summary>Starts to listen. Port 0 takes any that is free.</summary>
    /// <exception cref="SocketException">The address cannot be used.</exception>
    /// <exception cref="FrameException">The configuration is past a limit.</exception>
    public PmuServer(Transport transport, IPEndPoint endPoint, ushort idCode, Configuration configuration)
    {
        ConfigurationCodec.Validate(configuration);
        var isTcp = transport == Transport.Tcp;
        (_idCode, _configuration) = (idCode, configuration);
        _socket = isTcp
            ? new(endPoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp)
            : new(endPoint.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            _socket.Bind(endPoint);
            if (isTcp) _socket.Listen();
        }
        catch (SocketException)
        {
            _socket.Dispose();
            throw;
        }
        Address = new(transport, endPoint.Address.ToString(), ((IPEndPoint)_socket.LocalEndPoint!).Port, idCode);
        _listening = isTcp ? AcceptAsync() : ReceiveDatagramsAsync();
    }

    public PmuAddress Address { get; }

    /// <summary>The text of the header frame.</summary>
    public string Header { get; init; } = "GridResilience";

    /// <summary>Of the bytes that clients have sent.</summary>
    public FaultCounts Faults { get; } = new();

    /// <summary>The clients that have turned the data on.</summary>
    public int Receivers => _clients.Values.Count(client => client.WantsData);

    public void Publish(TimeStamp time, ImmutableArray<PmuSample> samples)
    {
        if (_announcements > 0)
        {
            _announcements--;
            samples = [.. samples.Select(sample =>
                sample with { Status = new((ushort)(sample.Status.Bits | PmuStatus.ConfigurationChange)) })];
        }
        var bytes = FrameWriter.Write(new DataFrame(_idCode, time, _configuration, samples))[0];
        foreach (var (_, client) in _clients)
        {
            if (client.WantsData) client.Outbox.Writer.TryWrite(bytes);
        }
    }

    /// <summary>
    /// Changes what the frames hold, and flags the change in them for a minute. Call it from the thread that publishes.
    /// </summary>
    public void Reconfigure(Configuration configuration)
    {
        ConfigurationCodec.Validate(configuration);
        // A flag that is still up from the last change must fall, or clients would see no news.
        (_configuration, _announcements) =
            (configuration, _announcements > 0 ? 0 : (int)Math.Ceiling(60 * configuration.FramesPerSecond));
    }

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _listening.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll(_clients.Values.Select(client => client.Work)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _socket.Dispose();
        _stopping.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            try
            {
                var connection = await _socket.AcceptAsync(_stopping.Token);
                var (client, remote) = (new Client(), connection.RemoteEndPoint!);
                if (_clients.Count < MostClients && _clients.TryAdd(remote, client))
                    client.Work = ServeAsync(connection, remote, client);
                else connection.Dispose();
            }
            catch (SocketException fault)
            {
                Faults.Add(StreamFault.ConnectionLost, fault.Message);
            }
        }
    }

    private async Task ServeAsync(Socket connection, EndPoint remote, Client client)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(_stopping.Token);
        await using var stream = new NetworkStream(connection, ownsSocket: true);
        async Task ListenAsync()
        {
            connection.NoDelay = true;
            var (reader, buffer) = (new FrameReader(Faults, _idCode), new byte[1024]);
            while (await stream.ReadAsync(buffer, ended.Token) is > 0 and var count)
                Obey(reader.Read(buffer.AsSpan(0, count)), client);
        }
        async Task SendAsync()
        {
            await foreach (var bytes in client.Outbox.Reader.ReadAllAsync(ended.Token)) await stream.WriteAsync(
                bytes, ended.Token);
        }
        Task[] both = [ListenAsync(), SendAsync()];
        await Task.WhenAny(both);
        await ended.CancelAsync();
        await Task.WhenAll(both).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _clients.TryRemove(remote, out _);
    }

    private async Task ReceiveDatagramsAsync()
    {
        var (reader, buffer) = (new FrameReader(Faults, _idCode), new byte[FrameLimits.FrameBytes]);
        while (true)
        {
            try
            {
                var arrived = await _socket.ReceiveFromAsync(buffer, _socket.LocalEndPoint!, _stopping.Token);
                var frames = reader.Read(buffer.AsSpan(0, arrived.ReceivedBytes), isEnd: true);
                if (frames.Exists(frame => frame is CommandFrame)) Obey(frames, DatagramClient(arrived.RemoteEndPoint));
            }
            catch (SocketException fault)
            {
                // Windows reports here that an earlier datagram found nobody.
                Faults.Add(StreamFault.ConnectionLost, fault.Message);
            }
        }
    }

    /// <summary>
    /// Nothing shows that a UDP client has gone, so a new one takes the place of the idlest when all are taken.
    /// </summary>
    private Client DatagramClient(EndPoint remote)
    {
        if (_clients.TryGetValue(remote, out var known)) return known;
        if (_clients.Count >= MostClients
            && _clients.TryRemove(_clients.MinBy(each => (each.Value.WantsData, each.Value.HeardAt)).Key, out var idlest))
            idlest.Outbox.Writer.Complete();
        var client = _clients[remote] = new();
        async Task SendAsync()
        {
            await foreach (var bytes in client.Outbox.Reader.ReadAllAsync(_stopping.Token))
                await ((Task)_socket.SendToAsync(bytes, remote)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        client.Work = SendAsync();
        return client;
    }

    private void Obey(List<Frame> frames, Client client)
    {
        foreach (var command in frames.OfType<CommandFrame>().Select(frame => frame.Command))
        {
            client.HeardAt = Environment.TickCount64;
            if (command is Command.Start or Command.Stop) client.WantsData = command == Command.Start;
            foreach (var bytes in AnswerTo(command)) client.Outbox.Writer.TryWrite(bytes);
        }
    }

    /// <summary>The standard has no refusal: a command that cannot be met gets no answer.</summary>
    private byte[][] AnswerTo(Command command)
    {
        var (configuration, now) = (_configuration, TimeStamp.Of(DateTimeOffset.UtcNow, 1));
        byte[][] Described(FrameType type) => FrameWriter.Write(new ConfigurationFrame(_idCode, now, type, configuration));
        try
        {
            return command switch
            {
                Command.SendHeader => FrameWriter.Write(new HeaderFrame(_idCode, now, Header)),
                Command.SendConfiguration1 => Described(FrameType.Configuration1),
                Command.SendConfiguration2 => Described(FrameType.Configuration2),
                Command.SendConfiguration3 => Described(FrameType.Configuration3),
                _ => [],
            };
        }
        catch (FrameException refusal)
        {
            Faults.Add(refusal.Fault, refusal.Message);
            return [];
        }
    }

    private sealed class Client
    {
        public volatile bool WantsData;

        public Channel<byte[]> Outbox { get; } =
            Channel.CreateBounded<byte[]>(new BoundedChannelOptions(Backlog) { FullMode = BoundedChannelFullMode.DropOldest });

        public long HeardAt { get; set; }

        public Task Work { get; set; } = Task.CompletedTask;
    }
}
