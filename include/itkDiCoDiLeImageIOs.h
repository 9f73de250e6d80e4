#ifndef itkDiCoDiLeImageIOs_h
#define itkDiCoDiLeImageIOs_h

/** Makes ITK's reader and writer take DICOM, NIfTI, MGH, MINC, TIFF, MRC, FITS, NPY, CSV and WAV as the program does.
 * Link DiCoDiLe::Formats. Further calls do nothing.
 * \ingroup DiCoDiLe
 */
extern "C" void
DiCoDiLeRegisterImageIOs();

#endif
