using GridResilience.Host.Runs;
using GridResilience.Host.Settings;
using GridResilience.Matpower;

namespace GridResilience.Host.Feeds;

/// <summary>
/// Moves finished files from the inbox into the store. It lists the folder twice a second and uses no FileSystemWatcher, which
/// loses events when its buffer overflows or a folder is new, and never says that a copy has ended.
/// </summary>
internal sealed class Inbox(RunQueue queue, ServiceSettings settings, TimeProvider clock, ILogger<Inbox> log) : IChore
{
    private readonly string _folder = Path.Combine(settings.DataDirectory, "inbox");
    private Dictionary<InboxFile, Watch>? _watched;
    private string? _folderFault;

    public async Task RunAsync(CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(500), clock);
        do Scan(stopping);
        while (await timer.WaitForNextTickAsync(stopping));
    }

    private void Scan(CancellationToken stopping)
    {
        if (List() is not { } files) return;
        var (before, now) = (_watched, clock.GetTimestamp());
        _watched = files.ToDictionary(
            file => file, file => before?.GetValueOrDefault(file) ?? new Watch(now, FoundAtStart: before is null));
        foreach (var grid in files.GroupBy(file => file.Grid, GridName.Comparer))
        {
            // Oldest first, and none overtakes another, or an old snapshot could supersede a newer one.
            foreach (var file in grid.OrderBy(file => file.WrittenAt).ThenBy(file => file.Path, StringComparer.Ordinal))
                if (!TryTake(file, _watched[file], stopping)) break;
        }
    }

    private List<InboxFile>? List()
    {
        try
        {
            var files = InboxFile.In(Directory.CreateDirectory(_folder)).ToList();
            _folderFault = null;
            return files;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            if (_folderFault != fault.Message) log.InboxFailed(_folder, Log.Printable(fault.Message));
            _folderFault = fault.Message;
            return null;
        }
    }

    /// <summary>False while later files of the grid must wait for this one.</summary>
    private bool TryTake(InboxFile file, Watch watch, CancellationToken stopping)
    {
        stopping.ThrowIfCancellationRequested();
        if (watch.Done) return true;
        var quietSeconds = clock.GetElapsedTime(watch.Since).TotalSeconds;
        var patient = quietSeconds < settings.Inbox.PatienceSeconds;
        if (quietSeconds < settings.Inbox.SettleSeconds || (watch.Partial && patient)) return false;
        try
        {
            return Take(file, watch, patient, stopping);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or RefusalException)
        {
            if (!watch.Reported) log.InboxFailed(Log.Printable(file.Path), Log.Printable(fault.Message));
            watch.Reported = true;
            // A file that stays locked or unreadable is passed over for good once a newer one has been taken.
            return watch.Done || (fault is not RefusalException && !patient && (watch.Done = HasSuccessor(file)));
        }
    }

    private bool Take(InboxFile file, Watch watch, bool patient, CancellationToken stopping)
    {
        try
        {
            queue.Admit(file.Grid, file.Length);
            var content = file.Read();
            if (!file.IsUnchanged() || (watch.Partial = patient && !IsWholeCase(content, file, stopping))) return false;
            // A file that came while the service was down is as old as its last write.
            queue.Submit(file.Grid, content, Path.GetFileName(file.Path), watch.FoundAtStart ? file.WrittenAt : null);
            watch.Done = true;
            if (file.IsUnchanged()) File.Delete(file.Path);
        }
        catch (RefusalException refusal) when (!refusal.IsTemporary)
        {
            watch.Done = true;
            log.SnapshotRefused(Log.Printable(file.Path), refusal.Message);
            File.Move(file.Path, file.Path + ".refused", overwrite: true);
        }
        return true;
    }

    private bool HasSuccessor(InboxFile file) =>
        _watched!.Keys.Any(other => GridName.Comparer.Equals(other.Grid, file.Grid) && other.WrittenAt > file.WrittenAt);

    private static bool IsWholeCase(byte[] content, InboxFile file, CancellationToken stopping)
    {
        try
        {
            CaseReader.Parse(content, Path.GetFileName(file.Path), resolver: null, stopping);
            return true;
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            // The run will meet the same fault, and report it.
            return false;
        }
    }

    /// <summary>What is known of a file since the timestamp at which it last changed.</summary>
    private sealed record Watch(long Since, bool FoundAtStart)
    {
        public bool Partial { get; set; }

        public bool Reported { get; set; }

        /// <summary>Keeps a file that cannot be deleted from passing for a fresh snapshot again and again.</summary>
        public bool Done { get; set; }
    }
}
