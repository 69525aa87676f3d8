using System.Numerics;

namespace GridResilience.Numerics;

/// <summary>A dense square complex matrix, stored by rows. Only its maker writes to it.</summary>
internal sealed class ComplexDense(int size, Complex[] data)
{
    public int Size { get; } = size;

    public Complex[] Data { get; } = data;

    public ref Complex this[int row, int column] => ref Data[row * Size + column];

    public Span<Complex> Row(int row) => Data.AsSpan(row * Size, Size);

    public static ComplexDense Of(Dense real) => Of(real.Rows, (i, j) => real[i, j]);

    public static ComplexDense Of(int size, Func<int, int, Complex> entry)
    {
        var result = new ComplexDense(size, new Complex[checked(size * size)]);
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++) result[i, j] = entry(i, j);
        }
        return result;
    }

    /// <summary>Four real products, so that the tiled kernel does the work.</summary>
    public static ComplexDense operator *(ComplexDense a, ComplexDense b)
    {
        var (p, q, r, s) = (a.Real(), a.Imaginary(), b.Real(), b.Imaginary());
        var (real, imaginary) = (p * r - q * s, p * s + q * r);
        return Of(a.Size, (i, j) => new Complex(real[i, j], imaginary[i, j]));
    }

    public ComplexDense Copy() => new(Size, [.. Data]);

    /// <summary>The conjugate transpose.</summary>
    public ComplexDense Adjoint() => Of(Size, (i, j) => Complex.Conjugate(this[j, i]));

    public Dense Real() => Dense.Of(Size, Size, (i, j) => this[i, j].Real);

    public Dense Imaginary() => Dense.Of(Size, Size, (i, j) => this[i, j].Imaginary);

    public Complex[] Diagonal() => [.. Enumerable.Range(0, Size).Select(i => this[i, i])];

    public double FrobeniusNorm() => Math.Sqrt(Data.Sum(z => z.Real * z.Real + z.Imaginary * z.Imaginary));
}
