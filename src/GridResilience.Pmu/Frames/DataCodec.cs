using System.Numerics;
using static System.Runtime.InteropServices.ImmutableCollectionsMarshal;

namespace GridResilience.Pmu.Frames;

/// <summary>The body of a data frame: tables 5 and 6 of IEEE C37.118.2-2011.</summary>
internal static class DataCodec
{
    /// <summary>What one unit of an integer stands for.</summary>
    private const double UnitRadians = 1e-4, UnitHz = 1e-3, UnitHzPerSecond = 1e-2;

    /// <summary>The integer that marks a value as absent.</summary>
    private const short Absent = short.MinValue;

    public static ImmutableArray<PmuSample> Read(ReadOnlySpan<byte> body, Configuration configuration)
    {
        var fields = new FieldReader(body);
        var samples = new PmuSample[configuration.Pmus.Length];
        for (var k = 0; k < samples.Length; k++) samples[k] = ReadSample(ref fields, configuration.Pmus[k]);
        return AsImmutableArray(samples);
    }

    /// <summary>A value that its integer cannot hold is sent as absent, never clipped.</summary>
    /// <exception cref="ArgumentException">The samples do not fit the configuration.</exception>
    public static void Write(FieldWriter fields, DataFrame frame)
    {
        var pairs = frame.Configuration.Pmus.Zip(frame.Samples);
        if (frame.Samples.Length != frame.Configuration.Pmus.Length || pairs.Any(pair =>
            (pair.First.Phasors.Length, pair.First.Analogs.Length, pair.First.Digitals.Length)
            != (pair.Second.Phasors.Length, pair.Second.Analogs.Length, pair.Second.Digitals.Length)))
            throw new ArgumentException("The samples do not have the channels of their configuration.", nameof(frame));
        foreach (var (pmu, sample) in pairs)
        {
            fields.Word(sample.Status.Bits);
            foreach (var (channel, value) in pmu.Phasors.Zip(sample.Phasors))
                WritePhasor(fields, pmu, value * Complex.FromPolarCoordinates(1 / channel.Scale, channel.OffsetRadians));
            var isFloat = pmu.Has(NumberFormats.FloatFrequency);
            WriteNumber(fields, isFloat, isFloat ? sample.Hz : (sample.Hz - pmu.NominalHz) / UnitHz);
            WriteNumber(fields, isFloat, sample.HzPerSecond / (isFloat ? 1 : UnitHzPerSecond));
            foreach (var (channel, value) in pmu.Analogs.Zip(sample.Analogs))
                WriteNumber(fields, pmu.Has(NumberFormats.FloatAnalogs), (value - channel.Offset) / channel.Scale);
            foreach (var word in sample.Digitals) fields.Word(word);
        }
    }

    private static PmuSample ReadSample(ref FieldReader fields, PmuConfiguration pmu)
    {
        var (status, phasors) = (new PmuStatus(fields.Word()), new Complex[pmu.Phasors.Length]);
        for (var k = 0; k < phasors.Length; k++)
        {
            var channel = pmu.Phasors[k];
            phasors[k] = ReadPhasor(ref fields, pmu) * Complex.FromPolarCoordinates(channel.Scale, -channel.OffsetRadians);
        }
        var (hz, hzPerSecond) = pmu.Has(NumberFormats.FloatFrequency)
            ? (fields.Float(), fields.Float())
            : (pmu.NominalHz + UnitHz * Signed(fields.Word()), UnitHzPerSecond * Signed(fields.Word()));
        double[] analogs = pmu.Analogs.IsEmpty ? [] : new double[pmu.Analogs.Length];
        for (var k = 0; k < analogs.Length; k++)
        {
            var sent = pmu.Has(NumberFormats.FloatAnalogs) ? fields.Float() : Signed(fields.Word());
            analogs[k] = pmu.Analogs[k].Scale * sent + pmu.Analogs[k].Offset;
        }
        ushort[] digitals = pmu.Digitals.IsEmpty ? [] : new ushort[pmu.Digitals.Length];
        foreach (ref var word in digitals.AsSpan()) word = fields.Word();
        return new(status, AsImmutableArray(phasors), hz, hzPerSecond)
        {
            Analogs = AsImmutableArray(analogs),
            Digitals = AsImmutableArray(digitals),
        };
    }

    private static Complex ReadPhasor(ref FieldReader fields, PmuConfiguration pmu) =>
        (pmu.Has(NumberFormats.FloatPhasors), pmu.Has(NumberFormats.Polar)) switch
        {
            (true, true) => Complex.FromPolarCoordinates(fields.Float(), fields.Float()),
            (true, false) => new(fields.Float(), fields.Float()),
            (false, true) => Complex.FromPolarCoordinates(fields.Word(), UnitRadians * Signed(fields.Word())),
            (false, false) => new(Signed(fields.Word()), Signed(fields.Word())),
        };

    private static double Signed(ushort word) => (short)word == Absent ? double.NaN : (short)word;

    private static void WritePhasor(FieldWriter fields, PmuConfiguration pmu, Complex value)
    {
        var (isFloat, isPolar) = (pmu.Has(NumberFormats.FloatPhasors), pmu.Has(NumberFormats.Polar));
        if (isPolar && !isFloat)
        {
            var fits = Math.Round(value.Magnitude) <= ushort.MaxValue;
            fields.Word(fits ? (int)Math.Round(value.Magnitude) : 0);
            WriteNumber(fields, isFloat, fits ? value.Phase / UnitRadians : double.NaN);
            return;
        }
        if (!isFloat && !(Fits(value.Real) && Fits(value.Imaginary))) value = Complex.NaN;
        WriteNumber(fields, isFloat, isPolar ? value.Magnitude : value.Real);
        WriteNumber(fields, isFloat, isPolar ? value.Phase : value.Imaginary);
    }

    private static void WriteNumber(FieldWriter fields, bool isFloat, double value)
    {
        if (isFloat) fields.Float(value);
        else fields.Word(Fits(value) ? (int)Math.Round(value) : Absent);
    }

    private static bool Fits(double value) => Math.Abs(Math.Round(value)) <= short.MaxValue;
}
