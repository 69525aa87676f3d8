using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Numerics;
using System.Text.Json;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.Host.Delivery;
using GridResilience.Pmu.Frames;
using GridResilience.Pmu.Streams;

namespace GridResilience.Host.Actuation;

/// <summary>
/// Ties a simulation to the clock and the network. It serves the buses as one concentrator's stream, and takes set-points from a
/// broker. A PMU that is ever delayed has a stream of its own on a following port, since a concentrator would wait for it.
/// </summary>
internal sealed class LiveTerminal : ILiveTerminal, IDisposable
{
    private const ushort IdCode = 1;

    /// <summary>As many PMUs as one configuration frame holds, with room to spare.</summary>
    private const int MostBuses = 500;

    /// <summary>Frames that are later than this would make a controller's results differ from the model's.</summary>
    private const double LateSeconds = 0.05;

    private readonly IPEndPoint _endPoint;
    private readonly IReadOnlyList<LinkFault> _faults;
    private readonly long[] _wanted;
    private readonly Action<string> _say;
    private readonly CancellationToken _cancellation;
    private readonly CancellationTokenSource _stopping = new();
    private readonly Task _session = Task.CompletedTask;
    private readonly ConcurrentQueue<(double Seconds, long Bus, double Mw)> _arrived = [];
    private readonly List<Stream> _streams = [];
    private readonly Stopwatch _clock = new();
    private DateTimeOffset _epoch;
    private double _startSeconds, _latestSeconds;
    private long _setPoints;

    /// <param name="endPoint">Where to listen. Port 0 takes any that is free.</param>
    /// <param name="source">Where set-points come from; null if the actuators stay at 0 MW.</param>
    /// <param name="actuators">Those that take set-points.</param>
    /// <param name="sensors">Buses that must be served, on a grid that has too many to serve all.</param>
    /// <param name="faults">What happens to the PMUs' frames.</param>
    /// <param name="say">Takes the streams' addresses, and news of the broker.</param>
    /// <param name="cancellation">Ends a wait.</param>
    public LiveTerminal(IPEndPoint endPoint, (BrokerOptions Broker, string Grid)? source, IReadOnlyList<Actuator> actuators,
        IEnumerable<long> sensors, IReadOnlyList<LinkFault> faults, Action<string> say, CancellationToken cancellation)
    {
        (_endPoint, Actuators, _faults, _say, _cancellation) = (endPoint, actuators, faults, say, cancellation);
        _wanted = [.. actuators.Select(each => each.Bus).Union(sensors).Union(faults.Select(fault => fault.Sensor))];
        if (source is not var (broker, grid)) return;
        if (!GridName.IsValid(grid))
            throw new InputException("`Grid` is not a grid's name. Give it as the controllers spell it.");
        _session = new BrokerSession(broker.Settings(), [$"gridres/{grid}/setpoint/+"], Take, say).RunAsync(_stopping.Token);
    }

    public IReadOnlyList<Actuator> Actuators { get; }

    public IEnumerable<string> Warnings
    {
        get
        {
            if (_latestSeconds > LateSeconds)
            {
                yield return Invariant($"The simulation fell up to {_latestSeconds:F2} s behind the clock, ")
                    + "so some frames were late. Use a smaller case or a less busy machine.";
            }
            if (Actuators.Count > 0 && _setPoints == 0) yield return "No set-point came, so the actuators stayed at 0 MW.";
        }
    }

    private double Now => _clock.Elapsed.TotalSeconds - _startSeconds;

    public void Start(FullModel.Plant.PlantModel plant)
    {
        var live = plant.Grid.Buses.Where(bus => !bus.IsStarPoint && plant.LivePosition(bus.Number) >= 0)
            .ToDictionary(bus => bus.Number);
        long[] served = [.. _wanted.Concat(plant.Units.Select(unit => unit.Generator.Bus)).Concat(live.Keys)
            .Where(live.ContainsKey).Distinct().Take(MostBuses).Order()];
        long[] delayed =
            [.. _faults.Where(fault => fault.Kind == LinkFaultKind.Delay).Select(fault => fault.Sensor).Distinct().Order()];
        var hz = (short)Math.Round(plant.FrequencyHz);
        PmuConfiguration Described(long bus) => new(Invariant($"BUS {bus}"), (ushort)Math.Min(bus, 65534),
            NumberFormats.FloatPhasors | NumberFormats.FloatFrequency, hz,
            [new("V") { Component = PhasorChannel.PositiveSequence }]);
        // A phasor is in volts from phase to earth. A bus with no base voltage is taken to have 1 kV.
        Pmu At(long bus) => new(bus, 1000 * (live[bus].BaseKv > 0 ? live[bus].BaseKv : 1) / Math.Sqrt(3), hz,
            new([.. _faults.Where(fault => fault.Sensor == bus)], unchecked((int)bus)));
        long[][] groups = [[.. served.Except(delayed)], .. delayed.Chunk(1)];
        foreach (var buses in groups.Where(buses => buses.Length > 0))
        {
            _streams.Add(new(Listen(_streams.Count, new([.. buses.Select(Described)], hz)), Array.ConvertAll(buses, At)));
            _say($"Serving bus {Reports.Caveats.Some(buses, 12)} at {_streams[^1].Server.Address}");
        }
        // Frames fall on whole parts of a second.
        var now = DateTimeOffset.UtcNow;
        _epoch = DateTimeOffset.FromUnixTimeSeconds(now.ToUnixTimeSeconds() + 1);
        _startSeconds = (_epoch - now).TotalSeconds;
        _clock.Start();
        Wait(0);
    }

    public void Send(double seconds, Func<long, Complex> voltage)
    {
        _latestSeconds = Math.Max(_latestSeconds, Now - seconds);
        foreach (var stream in _streams)
        {
            var measured = Array.ConvertAll(stream.Pmus, pmu => pmu.Measure(seconds, voltage(pmu.Bus)));
            if (measured.Any(each => each.Sample.Status.Fault is null))
                stream.Waiting.Enqueue((seconds, [.. measured.Select(each => each.Sample)]),
                    seconds + measured.Max(each => each.DelaySeconds));
            while (stream.Waiting.TryPeek(out var frame, out var due) && due <= seconds + 1e-9)
                stream.Server.Publish(TimeStamp.Of(_epoch.AddSeconds(frame.Seconds), 1_000_000),
                    stream.Waiting.Dequeue().Samples);
        }
    }

    public IEnumerable<(double Seconds, long Bus, double Mw)> Receive(double seconds)
    {
        Wait(seconds);
        while (_arrived.TryPeek(out var next) && next.Seconds <= seconds && _arrived.TryDequeue(out next)) yield return next;
    }

    public void Dispose()
    {
        _stopping.Cancel();
        Task.WaitAll([_session, .. _streams.Select(stream => stream.Server.DisposeAsync().AsTask())], CancellationToken.None);
        _stopping.Dispose();
    }

    private PmuServer Listen(int offset, Configuration configuration)
    {
        var port = _endPoint.Port == 0 ? 0 : _endPoint.Port + offset;
        try
        {
            return new(Transport.Tcp, new(_endPoint.Address, port), IdCode, configuration);
        }
        catch (Exception fault) when (fault is SocketException or ArgumentOutOfRangeException)
        {
            throw new InputException(Invariant($"`Live` cannot listen on port {port} of {_endPoint.Address}: ")
                + $"{fault.Message.TrimEnd('.')}. Give another.", fault);
        }
    }

    private void Wait(double seconds)
    {
        while (seconds - Now is > 0 and var left)
        {
            _cancellation.WaitHandle.WaitOne((int)Math.Ceiling(1000 * left));
            _cancellation.ThrowIfCancellationRequested();
        }
    }

    /// <summary>What cannot be read is no set-point, and an actuator that gets none goes to 0 MW.</summary>
    private void Take(BrokerMessage message)
    {
        if (message.Retained || !_clock.IsRunning
            || !long.TryParse(message.Topic.Split('/')[^1], NumberStyles.None, CultureInfo.InvariantCulture, out var bus)
            || Actuators.All(actuator => actuator.Bus != bus)) return;
        try
        {
            if (ServiceJson.Read<SetPointMessage?>(message.Payload)?.Mw is not { } mw || !double.IsFinite(mw)) return;
            _arrived.Enqueue((Now, bus, mw));
            Interlocked.Increment(ref _setPoints);
        }
        catch (JsonException)
        {
            return;
        }
    }

    private sealed record Stream(PmuServer Server, Pmu[] Pmus)
    {
        public PriorityQueue<(double Seconds, ImmutableArray<PmuSample> Samples), double> Waiting { get; } = new();
    }

    private sealed record Pmu(long Bus, double Volts, double NominalHz, PmuLink Link)
    {
        private (double Seconds, Complex Phasor, double Hz)? _last;

        /// <summary>A concentrator flags a sample that has not come.</summary>
        public (PmuSample Sample, double DelaySeconds) Measure(double seconds, Complex voltagePu)
        {
            if (Link.Pass(seconds, Volts * voltagePu) is not ({ } phasor, var delay))
                return (new(new(PmuStatus.DataError), [new Complex(double.NaN, double.NaN)], double.NaN), 0);
            var (then, before, hzBefore) = _last ?? (seconds - 1, phasor, NominalHz);
            var hz = NominalHz + (phasor * Complex.Conjugate(before)).Phase / (Math.Tau * (seconds - then));
            _last = (seconds, phasor, hz);
            return (new(default, [phasor], hz, (hz - hzBefore) / (seconds - then)), delay);
        }
    }
}
