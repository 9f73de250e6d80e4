#ifndef dicodile_Occurrences_h
#define dicodile_Occurrences_h

#include "dicodile/Solution.h"

namespace dicodile
{
/** As many as fit in one row of a picture. */
constexpr int StrongestExamples = 3;
constexpr int TypicalExamples = 5;

/** The images as the solver saw them, and this rank's part of them. */
struct SharedImages
{
  const std::vector<ImageView> & views;
  const std::vector<Share> &     shares;
  const Team &                   team;

  /** Exactly one rank owns each activation, and can read the pixels under it. */
  [[nodiscard]] bool
  Owns(std::size_t image, const Index & corner, const Dictionary & atoms) const
  {
    return shares[image].piece.Contains(Add(corner, atoms.Half()));
  }

  /** The pixels under an atom, in the input's unit, with NaN where there are none. If `whitened`, each is
   * divided by the root of any variance that was given. */
  [[nodiscard]] std::vector<double>
  Cut(std::size_t image, const Index & corner, const Dictionary & atoms, bool whitened) const;
};

struct Occurrence
{
  Activation  activation;
  std::size_t image = 0;
};

/** Mixes the bits of a number, as SplitMix64 does. */
std::uint64_t
Scramble(std::uint64_t bits);

/** Keeps each atom's first occurrences in some order, which does not depend on how the ranks share them. */
class Shortlist
{
public:
  enum class Order : std::uint8_t
  {
    Strongest,
    Random
  };

  Shortlist(const Dictionary & atoms, const SharedImages & images, Order order, std::size_t length);

  /** Ignores one that another rank owns. */
  void
  Offer(const Occurrence & occurrence);

  /** Collective. For each atom, in order. */
  [[nodiscard]] std::vector<std::vector<Occurrence>>
  Gather() const;

private:
  [[nodiscard]] bool
  Precedes(const Occurrence & a, const Occurrence & b) const;
  void
  Insert(std::vector<Occurrence> & list, const Occurrence & occurrence) const;

  const Dictionary &                   m_Atoms;
  const SharedImages &                 m_Images;
  Order                                m_Order;
  std::size_t                          m_Length;
  std::vector<std::vector<Occurrence>> m_Lists;
};

/** Appends candidates until `chosen` has `most`. An l1 code spreads one event over neighbouring activations, so it
 * skips those within a quarter of an atom of one that is chosen. */
void
ChooseApart(const std::vector<Occurrence> & candidates,
            const Index &                   atomSize,
            std::size_t                     most,
            std::vector<Occurrence> &       chosen);

/** Collective. From the code of each image; for each atom, and the same on every rank. */
std::vector<Examples>
CollectExamples(const std::vector<std::vector<Activation>> & codes,
                const Dictionary &                           atoms,
                const SharedImages &                         images);
} // namespace dicodile

#endif
