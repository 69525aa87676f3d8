using System.Text.Json;
using GridResilience.Measurement;
using GridResilience.Pmu.Frames;
using GridResilience.Pmu.Streams;

namespace GridResilience.Pmu.Recordings;

/// <summary>Records a stream once, from its saved bytes or from its source.</summary>
internal sealed class StreamCapture(string name, IReadOnlyList<ColumnRule> rules, FaultCounts faults)
{
    /// <summary>How long a source may give no sound frame before the recording ends with what it has.</summary>
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(10), UnsolicitedTimeout = TimeSpan.FromSeconds(75);

    private StreamRecorder? _recorder;
    private string? _ending;
    private long _frames;

    private double Seconds => _recorder is { LastSeconds: >= 0 } ? _recorder.LastSeconds - _recorder.FirstSeconds : 0;

    /// <summary>Whether some bytes hold a sound frame. A recording may start in the middle of one.</summary>
    public static bool IsStream(ReadOnlySpan<byte> start)
    {
        var splitter = new FrameSplitter(new());
        splitter.Append(start);
        return start.Contains((byte)0) && !splitter.Next(isEnd: true).IsEmpty;
    }

    /// <param name="start">The bytes that have been read already.</param>
    /// <param name="rest">The others.</param>
    /// <param name="name">What messages call the file.</param>
    /// <param name="rules">What the user says of the channels.</param>
    /// <param name="job">Told of the frames that have been read.</param>
    public static Recording Read(ReadOnlySpan<byte> start, Stream rest, string name, IReadOnlyList<ColumnRule> rules, Job job)
    {
        var (faults, buffer) = (new FaultCounts(), new byte[1 << 16]);
        var (capture, reader) = (new StreamCapture(name, rules, faults), new FrameReader(faults));
        for (var bytes = start; ; bytes = buffer.AsSpan(0, rest.Read(buffer)))
        {
            job.Report("Reading the frames");
            foreach (var frame in reader.Read(bytes, isEnd: bytes.IsEmpty).OfType<DataFrame>()) capture.Add(frame);
            if (bytes.IsEmpty) break;
        }
        return capture.ToRecording(
            Path.GetFileName(name), "A recording must hold the configuration frame before its data frames.");
    }

    /// <summary>Reads so many seconds by the stream's own clock, or until the source stays away.</summary>
    public static async Task<Recording> ReadAsync(PmuAddress address, double seconds, IReadOnlyList<ColumnRule> rules, Job job)
    {
        var client = new PmuClient(address);
        var capture = new StreamCapture(address.ToString(), rules, client.Faults);
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(job.Cancellation);
        var (isWhole, newest) = (false, double.NegativeInfinity);
        ending.CancelAfter(address.Transport == Transport.UdpListen ? UnsolicitedTimeout : Timeout);
        try
        {
            await client.RunAsync(frame =>
            {
                if (isWhole) return;
                // A source that starts its data again after a reconnection is a replay that has ended.
                if (client.Faults[StreamFault.ConnectionLost] > 0 && frame.Seconds <= newest)
                {
                    ending.Cancel();
                    return;
                }
                capture.Add(frame);
                job.Report("Recording", (int)capture.Seconds, (int)seconds);
                isWhole = capture.Seconds + 1.5 / frame.Configuration.FramesPerSecond > seconds || capture._ending is not null;
                if (isWhole) ending.Cancel();
                else if (frame.Fault is null) ending.CancelAfter(Timeout);
                if (frame.Fault is null) newest = frame.Seconds;
            }, ending.Token);
        }
        catch (OperationCanceledException) when (!job.Cancellation.IsCancellationRequested)
        {
            if (!isWhole)
                capture._ending = Invariant($"The stream ended after {capture.Seconds:0.#} s of the {seconds:0.#} s asked for.");
        }
        return capture.ToRecording(
            address.ToString(), "Check the address and the id code, and that the source accepts this client.");
    }

    private void Add(DataFrame frame)
    {
        _frames++;
        if (_recorder is null)
        {
            ColumnRule.RequireUsed(rules, name, StreamRecorder.NamesOf(frame.Configuration));
            _recorder = new(name, frame.Configuration, rules, double.PositiveInfinity);
        }
        _ending ??= !_recorder.Fits(frame.Configuration)
            ? Invariant($"After {Seconds:0.#} s the stream changes its rate or all its channels, and the rest was left out.")
            : _recorder.IsFull ? Invariant($"After {Seconds:0.#} s the recording is at its limit of {Recording.MostValues:N0} ")
            + "values, and the rest was left out."
            : null;
        if (_ending is null) _recorder.Add(frame);
    }

    private Recording ToRecording(string shownName, string remedy)
    {
        var trouble = faults.All.Any()
            ? $"The stream has faults, and what they touch was left out ({faults}). {faults.LastCause}".TrimEnd() : null;
        if (_recorder is null)
            throw new InputException(
                $"{name} gave no data frame{(trouble is null ? "." : $" ({faults}). {faults.LastCause}".TrimEnd())} {remedy}");
        _recorder.Finish();
        var recording = _recorder.ToRecording();
        return recording with
        {
            Source = new(shownName, _frames, Math.Max(Seconds + 1 / recording.InputRate, recording.Signals.Period.Seconds))
            {
                IsStream = true,
                Start = _recorder.FirstSeconds >= 0 ? DateTime.UnixEpoch.AddSeconds(_recorder.FirstSeconds) : null,
                Faults = [.. faults.All.Select(
                    each => (JsonNamingPolicy.CamelCase.ConvertName(each.Fault.ToString()), each.Count))],
            },
            Warnings = [.. new[] { trouble, _ending }.OfType<string>(), .. recording.Warnings],
        };
    }
}
