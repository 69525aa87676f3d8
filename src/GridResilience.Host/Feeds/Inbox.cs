using GridResilience.Host.Approval;
using GridResilience.Host.Runs;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Feeds;

/// <summary>
/// Moves finished files from the inbox into the store. It lists the folder twice a second and uses no FileSystemWatcher, which
/// loses events when its buffer overflows or a folder is new, and never says that a copy has ended.
/// </summary>
internal sealed class Inbox(
    RunQueue queue, ServiceAlarms alarms, RefusalLog refusals, ServiceSettings settings, TimeProvider clock, ILogger<Inbox> log)
    : IServiceLoop
{
    private readonly string _folder = Path.Combine(settings.DataDirectory, "inbox");
    private Dictionary<InboxFile, Watch> _watched = [];

    public async Task RunAsync(CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(500), clock);
        do Scan(stopping);
        while (await timer.WaitForNextTickAsync(stopping));
    }

    /// <summary>A file is as old as its last write, however it came here.</summary>
    private static Envelope EnvelopeOf(InboxFile file) =>
        new(file.Grid, new("inbox"), file.WrittenAt, Path.GetFileName(file.Path));

    private void Scan(CancellationToken stopping)
    {
        // A file is known to be unchanged only from the end of the listing that first saw it to the start of this one.
        var (troubles, before, started) = (new List<string>(), _watched, clock.GetTimestamp());
        var (files, ended) = (InboxFile.In(_folder, troubles), clock.GetTimestamp());
        _watched = files.ToDictionary(file => file, file => before.GetValueOrDefault(file) ?? new Watch(ended));
        foreach (var grid in files.GroupBy(file => file.Grid, GridName.Comparer))
        {
            // Oldest first, so that each has its run. One that has to wait holds up no newer one, which cannot lose to it.
            foreach (var file in grid.OrderBy(file => file.WrittenAt).ThenBy(file => file.Path, StringComparer.Ordinal))
                TryTake(file, _watched[file], started, stopping);
        }
        troubles.AddRange(_watched.Values.Select(watch => watch.Trouble).OfType<string>());
        alarms.Set(AlarmKind.Inbox, AlarmPriority.Medium, troubles.Count == 0
            ? null
            : $"In the inbox: {troubles.Min(StringComparer.Ordinal)}"
                + (troubles.Count > 1 ? Invariant($" There are {troubles.Count - 1} more.") : ""));
    }

    private void TryTake(InboxFile file, Watch watch, long listedAt, CancellationToken stopping)
    {
        stopping.ThrowIfCancellationRequested();
        var quietSeconds = Math.Max(0, clock.GetElapsedTime(watch.Since, listedAt).TotalSeconds);
        var patient = quietSeconds < settings.Inbox.PatienceSeconds;
        if (watch.Done || quietSeconds < settings.Inbox.SettleSeconds || (watch.Partial && patient)) return;
        try
        {
            Take(file, watch, patient, stopping);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or RefusalException)
        {
            // A writer may hold its file for a while.
            if (watch.Trouble is not null || (fault is IOException && patient && !watch.Done)) return;
            watch.Trouble = $"{file.Path} cannot be {(watch.Done ? "removed" : "taken")}. {fault.Message}";
            log.InboxFailed(Log.Printable(file.Path), Log.Printable(fault.Message));
            if (!watch.Done && fault is not RefusalException) queue.Missed(EnvelopeOf(file), watch.Trouble);
        }
    }

    private void Take(InboxFile file, Watch watch, bool patient, CancellationToken stopping)
    {
        var envelope = EnvelopeOf(file);
        try
        {
            queue.Admit(envelope, file.Length);
            var content = file.Read();
            watch.Partial = patient && RunQueue.FaultOf(content, envelope.File!, stopping) is not null;
            if (watch.Partial || !file.IsUnchanged()) return;
            queue.Submit(envelope, content, stopping);
            (watch.Done, watch.Trouble) = (true, null);
            if (file.IsUnchanged()) File.Delete(file.Path);
        }
        catch (RefusalException refusal) when (!refusal.IsTemporary)
        {
            (watch.Done, watch.Trouble) = (true, null);
            log.SnapshotRefused(Log.Printable(file.Path), refusal.Message);
            refusals.Record(envelope.Sender, hasKey: true, file.Grid, $"{envelope.File}: {refusal.Message}");
            File.Move(file.Path, file.Path + InboxFile.RefusedSuffix, overwrite: true);
        }
    }

    /// <summary>What is known of a file since the timestamp at which it last changed.</summary>
    private sealed record Watch(long Since)
    {
        public bool Partial { get; set; }

        /// <summary>Why the file stays where it is.</summary>
        public string? Trouble { get; set; }

        /// <summary>Keeps a file that cannot be deleted from being taken again and again.</summary>
        public bool Done { get; set; }
    }
}
