//! The HDF5 library that has called the plugin.
//!
//! The plugin is linked against none. A Python process may hold several, since h5py, netCDF4 and
//! PyTables each bring their own, and an id means something only to the one that gave it out. So the
//! functions are looked up in the library whose code is nearest on the call stack.

use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};
use std::io::{self, Write};
use std::mem::{self, MaybeUninit};
use std::ptr::{self, NonNull};

use crate::Result;

/// `hid_t`, as it is from HDF5 1.10 on.
pub type Id = i64;

/// Declares the functions that the plugin uses, under the names and with the types of HDF5's headers.
macro_rules! functions {
    ($($name:ident: $type:ty,)*) => {
        #[allow(non_snake_case)]
        pub struct Hdf5 {
            library: Library,
            $(pub $name: $type,)*
        }

        impl Hdf5 {
            fn in_library(library: Library) -> Option<Self> {
                Some(Self {
                    $($name: {
                        let address = library.symbol(stringify!($name))?;
                        // SAFETY: The function of this name has this type, and `library` keeps it loaded.
                        unsafe { mem::transmute::<NonNull<c_void>, $type>(address) }
                    },)*
                    library,
                })
            }
        }
    };
}

// HDF5 checks each id that it is given, so a function that takes no pointer is safe to call.
functions! {
    H5get_libversion: extern "C" fn(&mut c_uint, &mut c_uint, &mut c_uint) -> c_int,
    H5Eget_num: extern "C" fn(Id) -> isize,
    H5Epush2: unsafe extern "C" fn(Id, *const c_char, *const c_char, c_uint, Id, Id, Id, *const c_char, ...) -> c_int,
    H5Pget_chunk: unsafe extern "C" fn(Id, c_int, *mut u64) -> c_int,
    H5Pget_nfilters: extern "C" fn(Id) -> c_int,
    H5Pget_filter2: unsafe extern "C" fn(Id, c_uint, &mut c_uint, &mut usize, *mut c_uint, usize, *mut c_char, *mut c_uint) -> c_int,
    H5Pmodify_filter: unsafe extern "C" fn(Id, c_int, c_uint, usize, *const c_uint) -> c_int,
    H5Tclose: extern "C" fn(Id) -> c_int,
    H5Tget_class: extern "C" fn(Id) -> c_int,
    H5Tget_member_offset: extern "C" fn(Id, c_uint) -> usize,
    H5Tget_member_type: extern "C" fn(Id, c_uint) -> Id,
    H5Tget_nmembers: extern "C" fn(Id) -> c_int,
    H5Tget_order: extern "C" fn(Id) -> c_int,
    H5Tget_sign: extern "C" fn(Id) -> c_int,
    H5Tget_size: extern "C" fn(Id) -> usize,
    H5Tget_super: extern "C" fn(Id) -> Id,
}

impl Hdf5 {
    /// The library that has called the running callback.
    pub fn of_caller() -> Result<Self> {
        /// More than the frames that the plugin has on the stack, even unoptimised.
        const DEPTH: usize = 32;

        let mut frames = [ptr::null_mut(); DEPTH];
        // SAFETY: There is room for `DEPTH` addresses.
        let found = unsafe { libc::backtrace(frames.as_mut_ptr(), DEPTH as c_int) };
        let callers = frames.into_iter().take(found as usize).filter_map(|at| Library::at(at, 0));
        let hdf5 = callers.chain(Library::program()).find_map(Self::in_library);
        let hdf5 = hdf5.ok_or("the program does not export the functions of its HDF5 library")?;

        let (mut major, mut minor) = (0, 0);
        (hdf5.H5get_libversion)(&mut major, &mut minor, &mut 0);
        if (major, minor) < (1, 10) {
            return Err(format!("HDF5 is of version {major}.{minor}, and 1.10 is needed").into());
        }
        Ok(hdf5)
    }

    /// The id in one of the library's variables.
    fn variable(&self, name: &str) -> Option<Id> {
        let read = |library: &Library| {
            // SAFETY: Each variable that `push_error` asks for is a `hid_t`.
            library.symbol(name).map(|at| unsafe { at.cast::<Id>().read() }).filter(|&id| id > 0)
        };
        // If the program uses a variable, the linker has moved it there, and the library's stays unset.
        read(&self.library).or_else(|| read(&Library::program()?))
    }

    fn push_error(&self, callback: &'static CStr, message: &str) -> Option<()> {
        const H5E_DEFAULT: Id = 0;

        let class = self.variable("H5E_ERR_CLS_g")?;
        let (major, minor) = (self.variable("H5E_PLINE_g")?, self.variable("H5E_CALLBACK_g")?);
        let message = CString::new(message).ok()?;
        let (file, callback, format) = (c"intpress".as_ptr(), callback.as_ptr(), c"%s".as_ptr());
        let depth = (self.H5Eget_num)(H5E_DEFAULT);
        // SAFETY: The pointers are C strings, and the format takes one. HDF5 may keep the names of the
        // file and the callback, which are static.
        unsafe {
            (self.H5Epush2)(
                H5E_DEFAULT,
                file,
                callback,
                0,
                class,
                major,
                minor,
                format,
                message.as_ptr(),
            )
        };
        // HDF5 2.0 drops what is pushed while a chunk is filtered, and yet reports success.
        ((self.H5Eget_num)(H5E_DEFAULT) > depth).then_some(())
    }
}

/// Puts a message on the error stack of the calling library, or failing that on standard error.
pub fn report(callback: &'static CStr, message: &str) {
    let line = format!("intpress: {message}");
    if Hdf5::of_caller().ok().and_then(|hdf5| hdf5.push_error(callback, &line)).is_none() {
        warn(message);
    }
}

/// Prints a message about a call that will succeed, after which HDF5 shows no error stack.
pub fn warn(message: &str) {
    let _ = writeln!(io::stderr(), "intpress: {message}");
}

/// Keeps the library that holds `address` from ever being unloaded.
pub fn keep_loaded(address: *const c_void) {
    drop(Library::at(address, libc::RTLD_NODELETE));
}

/// A handle to a shared library that was loaded already.
struct Library(NonNull<c_void>);

impl Library {
    /// The one that holds `address`, opened with these further flags.
    fn at(address: *const c_void, flags: c_int) -> Option<Self> {
        let mut found = MaybeUninit::uninit();
        // SAFETY: `dladdr` takes any address, and fills `found` if it succeeds. With `RTLD_NOLOAD`,
        // `dlopen` runs no code.
        let handle = unsafe {
            if libc::dladdr(address, found.as_mut_ptr()) == 0 {
                return None;
            }
            libc::dlopen(found.assume_init().dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD | flags)
        };
        NonNull::new(handle).map(Self)
    }

    /// The program itself, with the libraries that it was linked against.
    fn program() -> Option<Self> {
        // SAFETY: A null name loads nothing.
        NonNull::new(unsafe { libc::dlopen(ptr::null(), libc::RTLD_LAZY) }).map(Self)
    }

    fn symbol(&self, name: &str) -> Option<NonNull<c_void>> {
        let name = CString::new(name).ok()?;
        // SAFETY: The handle is open, and the name is a C string.
        NonNull::new(unsafe { libc::dlsym(self.0.as_ptr(), name.as_ptr()) })
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        // SAFETY: The handle is open, and whoever loaded the library still holds another.
        unsafe { libc::dlclose(self.0.as_ptr()) };
    }
}
