using System.Numerics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using GridResilience.FullModel.Damping;
using GridResilience.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Perfolizer.Horology;

namespace GridResilience.Benchmarks;

/// <summary>Each kernel that the project writes itself, against the library that would otherwise do its job.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[CategoriesColumn]
public class KernelBenchmarks
{
    /// <summary>The damping search inverts a matrix of this size for six actuators, whatever the grid's.</summary>
    private const int SmallSize = 7;

    private readonly Complex[] _small =
        [.. Enumerable.Range(1, SmallSize * SmallSize).Select(k => new Complex(Math.Sin(k * k), Math.Cos(k * k * k)))];

    private readonly Complex[] _smallInverse = new Complex[SmallSize * SmallSize];
    private readonly SmallComplexLu _smallLu = new(SmallSize);
    private Dense _matrix = new(0, 0);
    private Matrix<double> _mathNet = Matrix<double>.Build.Dense(1, 1);
    private double[] _scratch = [];

    /// <summary>The generator buses of the IEEE 118-bus case and of the 2,000-bus Texas case.</summary>
    [Params(54, 392)]
    public int Size { get; set; }

    public static int Run(string[] args)
    {
        var job = BenchmarkDotNet.Jobs.JobExtensions.WithToolchain(BenchmarkDotNet.Jobs.Job.ShortRun,
            InProcessEmitToolchain.Instance);
        var config = DefaultConfig.Instance.AddJob(
            BenchmarkDotNet.Jobs.JobExtensions.WithIterationTime(job, TimeInterval.FromMilliseconds(200)));
        return BenchmarkRunner.Run<KernelBenchmarks>(config, args).HasCriticalValidationErrors ? 1 : 0;
    }

    [GlobalSetup]
    public void Setup()
    {
        var random = new Random(1);
        _matrix = Dense.Of(Size, Size, (_, _) => random.NextDouble() - 0.5).Symmetrise().Shifted(Size);
        (_mathNet, _scratch) = (Matrix<double>.Build.Dense(Size, Size, (i, j) => _matrix[i, j]), new double[Size * Size]);
        MathNet.Numerics.Control.UseSingleThread();
    }

    [Benchmark(Baseline = true), BenchmarkCategory("Product")]
    public object Product() => _matrix * _matrix;

    [Benchmark, BenchmarkCategory("Product")]
    public object ProductByMathNet() => _mathNet * _mathNet;

    [Benchmark(Baseline = true), BenchmarkCategory("Cholesky")]
    public bool CholeskyTest() => Cholesky.IsAbove(_matrix, 0, _scratch);

    [Benchmark, BenchmarkCategory("Cholesky")]
    public object CholeskyByMathNet() => _mathNet.Cholesky();

    [Benchmark(Baseline = true), BenchmarkCategory("LU")]
    public object? LuFactors() => Lu.Of(_matrix);

    [Benchmark, BenchmarkCategory("LU")]
    public object LuByMathNet() => _mathNet.LU();

    [Benchmark(Baseline = true), BenchmarkCategory("SmallInverse")]
    public object SmallInverse()
    {
        _small.CopyTo(_smallLu.Matrix, 0);
        _smallLu.Factor();
        _smallLu.Invert(_smallInverse);
        return _smallInverse;
    }

    [Benchmark, BenchmarkCategory("SmallInverse")]
    public object SmallInverseByMathNet() => Matrix<Complex>.Build.Dense(SmallSize, SmallSize, _small).Inverse();

    /// <summary>The shared factorisation is real, so it takes X + jY as [X −Y; Y X].</summary>
    [Benchmark, BenchmarkCategory("SmallInverse")]
    public object SmallInverseByRealLu() => Lu.InPlace(Dense.Of(2 * SmallSize, 2 * SmallSize, (i, j) =>
        _small[i / 2 * SmallSize + j / 2] is var z && i % 2 == j % 2 ? z.Real : (i % 2 - j % 2) * z.Imaginary))!.Inverse();

    [Benchmark(Baseline = true), BenchmarkCategory("Eigen")]
    public object Eigenpairs() => SymmetricEigen.Of(_matrix);

    [Benchmark, BenchmarkCategory("Eigen")]
    public object EigenpairsByMathNet() => _mathNet.Evd(Symmetricity.Symmetric);

    [Benchmark(Baseline = true), BenchmarkCategory("Delay")]
    public object? ComplexSymmetricValues() => ComplexSymmetric.TryValuesOf(_matrix.Copy(), Imaginary());

    [Benchmark, BenchmarkCategory("Delay")]
    public object ComplexValuesBySchurForm()
    {
        var imaginary = Imaginary();
        return ComplexSchur.ValuesOf(ComplexDense.Of(Size, (i, j) => new(_matrix[i, j], imaginary[i, j])));
    }

    [Benchmark(Baseline = true), BenchmarkCategory("Cuts")]
    public double CutsByDenseSimplex() => SolveCuts(orToolsOnly: false);

    [Benchmark, BenchmarkCategory("Cuts")]
    public double CutsByOrTools() => SolveCuts(orToolsOnly: true);

    /// <summary>The matrix without its diagonal, halved, with the sign of every other entry turned.</summary>
    private Dense Imaginary() => Dense.Of(Size, Size, (i, j) => i == j ? 0 : (i * j % 2 - 0.5) * _matrix[i, j]);

    /// <summary>Four rounds of dense cuts with squared coefficients, as the security search makes them.</summary>
    private double SolveCuts(bool orToolsOnly)
    {
        var (random, value) = (new Random(1), 0.0);
        using var program = new LinearProgram(Vectors.Of(Size, _ => 1), new double[Size],
            Vectors.Of(Size, _ => 1e4))
        { OrToolsOnly = orToolsOnly };
        for (var round = 0; round < 4; round++)
        {
            for (var cut = 0; cut < Size / 2; cut++)
                program.AddLimit(Vectors.Of(Size, _ => -Math.Pow(random.NextDouble(), 16)), -random.NextDouble());
            value = program.Solve(CancellationToken.None).Value;
        }
        return value;
    }
}
