using System.Numerics;
using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>The logarithm of a product of thousands of factors in each lane, where the product itself would overflow.</summary>
internal struct LogProduct()
{
    /// <summary>This many factors cannot leave the range of a double, if each lies between 10⁻⁷⁰ and 10⁷⁰.</summary>
    private const int FactorsPerScaling = 4;

    private const long ExponentBits = 0x7FF0_0000_0000_0000, ExponentBias = 1023;
    private ComplexLanes _product = ComplexLanes.MultiplicativeIdentity;
    private Vector<long> _powersOfTwo;
    private int _factors;

    /// <summary>The logarithm in one lane, with its imaginary part between −π and π.</summary>
    public readonly Complex this[int lane] => Complex.Log(_product[lane]) + _powersOfTwo[lane] * Math.Log(2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Multiply(ComplexLanes factor)
    {
        _product *= factor;
        if (++_factors % FactorsPerScaling != 0) return;
        var power =
            Vector.AsVectorInt64(Vector.Abs(_product.Real) + Vector.Abs(_product.Imaginary)) & new Vector<long>(ExponentBits);
        var scale = Vector<double>.One / Vector.AsVectorDouble(power);
        _product = new ComplexLanes(_product.Real * scale, _product.Imaginary * scale);
        _powersOfTwo += (power >> 52) - new Vector<long>(ExponentBias);
    }
}
