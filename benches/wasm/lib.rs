//! A module that holds one array, compressed by intpress and by pco. `time.mjs` times the decoding.

use std::cell::RefCell;

use intpress::Options;
use npyz::{DType, NpyFile, TypeChar};
use pco::standalone::{simple_compress, simple_decompress_into};

/// Decodes the array with intpress, or else with pco.
type Decode = Box<dyn FnMut(bool)>;

thread_local! {
    static FILE: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static DECODE: RefCell<Option<Decode>> = const { RefCell::new(None) };
}

fn decoder<T>(values: Vec<T>, shape: &[usize]) -> Decode
where
    T: intpress::Number + pco::data_types::Number + Default,
{
    let ours = intpress::compress(&values, &Options::default().with_shape(shape)).unwrap();
    let config = pco::ChunkConfig::default().with_enable_8_bit(true);
    let theirs = simple_compress(&values, &config).unwrap();
    let mut back = vec![T::default(); values.len()];
    intpress::decompress_into(&ours, &mut back).unwrap();
    // The bytes are compared, since a NaN differs from itself.
    assert_eq!(simple_compress(&back, &config).unwrap(), theirs);
    Box::new(move |is_ours| match is_ours {
        true => assert_eq!(intpress::decompress_into(&ours, &mut back).unwrap(), back.len()),
        false => assert!(simple_decompress_into(&theirs, &mut back).unwrap().finished),
    })
}

/// Where to put a `.npy` file of so many bytes.
#[unsafe(no_mangle)]
extern "C" fn room(len: usize) -> *mut u8 {
    FILE.with_borrow_mut(|file| {
        file.resize(len, 0);
        file.as_mut_ptr()
    })
}

/// Compresses that file's array with both codecs.
#[unsafe(no_mangle)]
extern "C" fn prepare() {
    let bytes = FILE.take();
    let file = NpyFile::new(&bytes[..]).unwrap();
    let DType::Plain(dtype) = file.dtype() else { panic!("the array has fields") };
    let shape = Vec::from_iter(file.shape().iter().map(|&length| length as usize));
    macro_rules! decoder_of {
        ($($kind:ident $size:literal $type:ty),*) => {
            match (dtype.type_char(), dtype.size_field()) {
                $((TypeChar::$kind, $size) => decoder::<$type>(file.into_vec().unwrap(), &shape),)*
                _ => panic!("the array is not of numbers"),
            }
        };
    }
    DECODE.set(Some(decoder_of!(Uint 1 u8, Uint 2 u16, Uint 4 u32, Uint 8 u64, Int 1 i8, Int 2 i16, Int 4 i32, Int 8 i64, Float 4 f32, Float 8 f64)));
}

#[unsafe(no_mangle)]
extern "C" fn decode(is_ours: bool) {
    DECODE.with_borrow_mut(|decode| decode.as_mut().unwrap()(is_ours));
}
