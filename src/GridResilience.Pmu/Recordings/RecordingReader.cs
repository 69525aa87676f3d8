using GridResilience.Matpower;
using GridResilience.Measurement;
using GridResilience.Pmu.Streams;

namespace GridResilience.Pmu.Recordings;

/// <summary>Reads a recording from a stream's address, or from a file whose content says what it is.</summary>
internal static class RecordingReader
{
    /// <summary>How long a stream is recorded unless the user says, in seconds.</summary>
    public const double StreamSeconds = 600;

    /// <summary>Enough to hold a whole frame wherever a recording starts.</summary>
    private const int SniffedBytes = 1 << 17;

    /// <exception cref="InputException">The source cannot be read, or a column's meaning is in doubt.</exception>
    public static Recording Read(string source, IReadOnlyList<ColumnRule> rules, Period during, Job job)
    {
        if (PmuAddress.LooksLikeOne(source))
        {
            var seconds = double.IsFinite(during.To) ? during.To : Math.Max(during.From, 0) + StreamSeconds;
            return StreamCapture.ReadAsync(PmuAddress.Parse(source), seconds, rules, job).GetAwaiter().GetResult();
        }
        job.Report("Reading the recording");
        return TextFile.Open(source, file =>
        {
            var start = new byte[SniffedBytes];
            start = start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
            if (start is [0xD4, 0xC3, 0xB2, 0xA1, ..] or [0x4D, 0x3C, 0xB2, 0xA1, ..] or [0x0A, 0x0D, 0x0D, 0x0A, ..])
                throw new InputException(
                    $"{source} is a packet capture. Save the bytes that the PMU sent: in Wireshark, Follow Stream, as Raw.");
            return StreamCapture.IsStream(start)
                ? StreamCapture.Read(start, file, source, rules, job)
                : TableReader.Read(TextFile.ReadToEnd(file, source, start), source, rules);
        });
    }
}
